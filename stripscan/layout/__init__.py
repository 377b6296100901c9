"""From a page to its strips, the right way up."""
