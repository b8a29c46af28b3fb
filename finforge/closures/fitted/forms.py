"""The fitted equations. Each coefficient is exp(level + Σ constant × ratio), over the ratios of a `Shape`.

Through N passages at speed v_p, with Re_p on their size, obstacles lose

    Δp_o = N [a / Re_p + (b / √Re_p + c) e^(1 / (1 + N))] ρ v_p² / 2

which is Darcy's law in creeping flow, and form drag when fast (Ergun 1952), with boundary layers between them; e is the
first rows' effect. The base and the shroud alone would lose Δp_w, as parallel plates. Together,

    Δp = Δp_o + Δp_w + w √(Δp_o Δp_w)

as a Brinkman layer at each wall has it (Vafai and Tien 1981). On the passages' size d,

    Nu² = Nu₀² + (g (Re_p Pr d / L)^⅓)² + (n (Re_p / 300)^m (1 + Re_p / Re_t)^0.3 Pr^p r^(d / (d + L)))²

for conduction across the passage, a thermal layer that grows along the whole length (Lévêque 1928), and layers that
start anew at each obstacle, joined as by Churchill and Usagi (1972). Past Re_t, eddies raise the laminar power of Re,
which is near 0.5, toward the turbulent 0.8. Slits, waves and dimples multiply a plain duct's f or Nu by

    1 + a ((Re + 30) / (Re + 3000))^m Pr^p

A structure conducts with the efficiency η, where η / (1 − η) is a coefficient, so η → 1 as it becomes solid.
"""

import math
from collections.abc import Mapping

from finforge.closures.fitted.passages import Passages, Shape
from finforge.problem.fit import Constants

Coefficients = Mapping[str, float]

LEVEL = "level"
_BETWEEN_PLATES = 96  # Darcy's f × Re
_BY_EDDIES = 0.3
_USUAL_REYNOLDS, _CREEPING, _TURBULENT = 300, 30, 3000


def coefficients(constants: Constants, shape: Shape) -> dict[str, float]:
    ratios = {LEVEL: 1.0, **shape}
    return {
        name: math.exp(sum(constant * ratios[ratio] for ratio, constant in terms.items()))
        for name, terms in constants.items()
    }


def loss(of: Coefficients, passages: Passages, *, reynolds_a_metre: float, length: float, height: float) -> float:
    """In dynamic pressures of the mean velocity, which `reynolds_a_metre` is of too."""
    reynolds, count = reynolds_a_metre * passages.speed_up * passages.size, passages.count
    inertial = (of["boundary_layers"] / math.sqrt(reynolds) + of["form_drag"]) * of["first_rows"] ** (1 / (1 + count))
    obstacles = count * (of["viscous"] / reynolds + inertial) * passages.speed_up**2
    walls = _BETWEEN_PLATES / (reynolds_a_metre * 2 * height) * length / (2 * height)
    return obstacles + walls + of["wall_layers"] * math.sqrt(obstacles * walls)


def nusselt(of: Coefficients, *, reynolds: float, prandtl: float, slenderness: float) -> float:
    """`slenderness` is L / d."""
    developing = of["developing"] * (reynolds * prandtl / slenderness) ** (1 / 3)
    renewed = of["renewed"] * (reynolds / _USUAL_REYNOLDS) ** of["reynolds_power"] * prandtl ** of["prandtl_power"]
    renewed *= (1 + reynolds / of["transition"]) ** _BY_EDDIES * of["first_rows"] ** (1 / (1 + slenderness))
    return math.hypot(of["creeping"], developing, renewed)


def enhancement(of: Coefficients, *, reynolds: float, prandtl: float = 1.0) -> float:
    onset = ((reynolds + _CREEPING) / (reynolds + _TURBULENT)) ** of["reynolds_power"]
    return 1 + of["gain"] * onset * prandtl ** of.get("prandtl_power", 0.0)


def conduction(constants: Constants, *, solid_fraction: float, stretch: float) -> float:
    """`stretch` is the cell's side in the heat's direction, over the geometric mean of the other two."""
    shape = {"stretch": math.log(stretch), "fullness": -math.log(max(1 - solid_fraction, 1e-6))}
    odds = coefficients(constants, shape)["odds"]
    return odds / (1 + odds)
