"""The network that recognises the layout of a page. See `__main__`."""
