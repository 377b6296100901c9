"""Train the two networks that find the ink on a strip, on rendered strips alone."""
