"""From a flat strip to what is printed on it, as readings with places and odds."""
