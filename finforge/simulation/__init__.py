"""A problem, solved on its real geometry. No design and no correlation is known here.

`setup` chooses the problem's scenario and its `domain`. `sequence` solves that on finer and finer grids, each by a
`run` that ends by the rule in `stopping`. `extrapolation` joins their results, and `solve` reports them as a rating.
"""
