"""Training and cross-validation of fhrcore.false_signal."""
