"""The optimiser in three dimensions, in millimetres and seconds. `optimise` is the way in.

`space` lays cells over half a pitch, `airflow` and `heat` solve on them, and `objective` leads from a design through
`self_support` to those two, and back to its gradient. `seeds` are the starts, and `postprocess` makes the end
printable.
"""
