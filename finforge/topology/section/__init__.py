"""The optimiser in two dimensions. `search` is the way in."""
