"""Topology optimisation of fins by the density method. Plain numerics: no kernel and no design is known here.

There are two optimisers. `section` shapes a section across the flow, to be extruded, and `volume` a shape in three
dimensions. They share the air, the projection, the method of moving asymptotes (`mma`) and the cache.
"""
