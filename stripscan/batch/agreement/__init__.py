"""A batch against people's reads: the cases, the figures, and the report in words, tables and plots."""
