"""Calibrate both axes from what is printed on the paper."""
