"""A ducted problem as a conjugate case for OpenFOAM. `case.write_case` is the way in."""
