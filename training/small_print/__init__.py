"""The network that finds and reads small print. See `__main__`."""
