"""Wall laws (wall functions): the mean velocity and temperature of a turbulent boundary layer, in wall units.

With y⁺ = y u_τ / ν, u⁺ = u / u_τ and T⁺ = ρ c_p u_τ (T_wall − T) / q,

    y⁺ = u⁺ + e^(−κB) (e^(κu⁺) − 1 − κu⁺ − (κu⁺)²/2 − (κu⁺)³/6 − (κu⁺)⁴/24)
    T⁺ = Pr y⁺ e^(−Γ) + (2.12 ln(1 + y⁺) + β) e^(−1/Γ)
    Γ = 0.01 (Pr y⁺)⁴ / (1 + 5 Pr³ y⁺),    β = (3.85 Pr^⅓ − 1.3)² + 2.12 ln Pr

As y⁺ falls they become u⁺ = y⁺ and T⁺ = Pr y⁺, which is the laminar wall. References: Spalding 1961, J. Appl. Mech. 28,
455; Kader 1981, Int. J. Heat Mass Transf. 24, 1541.
"""

import numpy as np

from finforge.geometry.channel import Array

_KARMAN, _INTERCEPT = 0.4, 5.5  # κ and B, as Spalding has them


def _spalding(u_plus: Array) -> Array:
    x = _KARMAN * u_plus
    return u_plus + np.exp(-_KARMAN * _INTERCEPT) * (np.expm1(x) - x - x**2 / 2 - x**3 / 6 - x**4 / 24)


_U_PLUS = np.geomspace(1e-4, 40, 2000)
_Y_PLUS = _spalding(_U_PLUS)


def y_plus(reynolds: Array) -> Array:
    """From a node's own Reynolds number, u y / ν, which is u⁺ y⁺."""
    return np.interp(reynolds, _U_PLUS * _Y_PLUS, _Y_PLUS)


def u_plus(y_plus: Array) -> Array:
    return np.interp(y_plus, _Y_PLUS, _U_PLUS)


def t_plus(y_plus: Array, prandtl: float) -> Array:
    blend = 0.01 * (prandtl * y_plus) ** 4 / (1 + 5 * prandtl**3 * y_plus)
    offset = (3.85 * prandtl ** (1 / 3) - 1.3) ** 2 + 2.12 * np.log(prandtl)
    return prandtl * y_plus * np.exp(-blend) + (2.12 * np.log1p(y_plus) + offset) * np.exp(-1 / blend)
