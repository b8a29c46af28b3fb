"""A structure's friction, heat transfer and conduction against Re and Pr. `families` says which serves which.

They read numbers, in SI units, and never a kernel. The manual is docs/reference/cooling.md.
"""
