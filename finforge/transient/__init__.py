"""Temperatures over time. Plain numerics, in seconds, watts and kelvins.

A model gives its response at each Laplace frequency s. `foster` fits exponentials to that, and `history` takes them
through the loads. `ladder` joins a device to a part, and `reduction` makes a large network quick to evaluate.
"""
