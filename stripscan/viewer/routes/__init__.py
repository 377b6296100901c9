"""The routes. Recordings and studies are asked for by number or key, so that no request can name a file to read."""
