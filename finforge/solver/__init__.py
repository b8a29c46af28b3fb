"""Incompressible flow and conjugate heat transfer on a structured grid, in mm and s. No design is known here.

`grid` is the staggered grid, `walls` the immersed boundary, `flow` the momentum equation between its `boundaries`,
`poisson` the pressure, `energy` the fluid's temperature and `conduction` the metal's. `kernels` discretises
advection and diffusion, which numba compiles once. `turbulence` and `wall_laws` model the eddies that the
grid does not hold. `steady_heat`, `operators` and `linear` serve the implicit solves.
"""
