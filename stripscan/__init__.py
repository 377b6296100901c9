"""Paper CTG strips: from a scan to a signal."""
