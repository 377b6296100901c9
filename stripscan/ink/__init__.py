"""From a flat strip to the ink of its traces."""
