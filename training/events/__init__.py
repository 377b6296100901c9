"""Training and cross-validation of the default method, fhrcore.methods.learned."""
