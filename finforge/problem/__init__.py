"""The problem that every model takes. `setup` alone knows a design, and nothing here knows a correlation."""
