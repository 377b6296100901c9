"""Find the grid on a page and straighten it, by following its lines."""
