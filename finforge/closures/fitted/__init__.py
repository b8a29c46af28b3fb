"""Closures that are fitted to the solver's own runs. They are computed, and not measured.

`passages` reduces a structure to a few ratios, `forms` states the equations, `fits` holds their constants, and
`regression` finds those. `obstacles` and `interrupted_fins` are the closures.
"""
