"""The seeded scripts that make the weights which ship with the product."""
