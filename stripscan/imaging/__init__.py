"""Small tools for pictures, which every stage uses."""
