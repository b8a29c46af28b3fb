"""A duty cycle. The steady result at the mean load sets the level, whichever model found it.

`of_sources` and `of_stator` each give a `Dynamics`, and `cycle` runs it and reads the result.
"""
