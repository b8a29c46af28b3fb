"""Sources over time: the Fourier modes of `spreading` at each frequency, joined to each source's ladder.

Where the steady result is another model's, the difference under each source is added, with the lag of the part's mean.
Inputs are each source's watts, and last any heat at the base's root.
"""

from dataclasses import replace

import numpy as np

from finforge.design.duty import Profile
from finforge.design.model import Design
from finforge.design.source import Source
from finforge.geometry.channel import Array
from finforge.problem.forcing import Buoyancy
from finforge.problem.problem import Problem
from finforge.result.impedance import Impedance
from finforge.result.rating import Rating
from finforge.spreading.heated_face import HeatedFace
from finforge.spreading.metal import Storing
from finforge.support.units import MM
from finforge.thermal.duty.dynamics import (
    Dynamics,
    Load,
    Spot,
    of_all_the_metal,
    of_the_coolant,
    per_volume_of_metal,
    still_air_feedback,
)
from finforge.thermal.sources import capacity_along_the_face, layers_of
from finforge.transient.foster import Spectrum, fitted, frequencies_between
from finforge.transient.history import System
from finforge.transient.ladder import Stage, cauer_ladder, two_port

_FASTEST = 1e-6  # s. What is faster is taken to follow at once
_LEAST_CONDUCTION = 0.01  # of a solid channel's: the walls of plain passes
_ROOT = -2  # among the outputs


def dynamics_of_sources(rating: Rating, design: Design, problem: Problem, profiles: dict[str, Profile]) -> Dynamics:
    count, ambient = len(design.source), problem.supply.celsius
    names, ladders = [source.name for source in rating.sources], [ladder_of(source) for source in design.source]
    powers = np.array([load.power for load in problem.loads])
    base_rises = np.array([source.base_C for source in rating.sources]) - ambient

    part = _Part(rating, design, problem)
    slowest = part.slowest(ladders)
    frequencies = frequencies_between(_FASTEST, slowest)
    of_the_part = _at_the_steady_level(np.array([part.response(s) for s in frequencies]), powers, base_rises)
    junctions, behind = _joined(of_the_part, ladders, frequencies)

    # The hottest point of a base keeps its proportion to the mean.
    peaks = np.array([(each.peak_C or each.temperature_C) - each.temperature_C for each in rating.sources]) / base_rises
    bases, is_at_peak = behind[:, :count], np.array([each.is_limited_at_peak for each in rating.sources])
    # The metal's temperature as the film feels it: in a short pulse, the fins lag the root.
    root_rise, heat = float(of_the_part[0, _ROOT, :count].real @ powers), float(powers.sum())
    felt, heat_out = behind[:, -1:] * root_rise / heat, behind[:, -1:].copy()
    heat_out[..., count] -= 1  # what enters at the root is only taken back from a film that is too strong
    samples = [junctions + (peaks * is_at_peak)[:, None] * bases, (1 + peaks)[:, None] * bases, felt, heat_out]
    at_rest = np.r_[np.full(2 * count + 1, ambient), 0.0]
    loads = [
        Load(name=name, value=profiles.get(f"source.{number}.profile", source.power or 0.0))
        for number, (name, source) in enumerate(zip(names, design.source, strict=True), start=1)
    ]
    feedback = {}
    if isinstance(problem.forcing, Buoyancy):
        feedback[count] = still_air_feedback(problem, rating, output=2 * count, heat=heat, rise=root_rise)
        loads.append(Load(name=None, value=1.0))
    foster = fitted(frequencies, np.concatenate(samples, axis=1)[..., : len(loads)])
    return Dynamics(
        system=System(foster=foster, at_rest=at_rest, feedback=feedback),
        loads=loads,
        spots=[
            Spot(name=name, outputs=[index], limit=source.limit)
            for index, (name, source) in enumerate(zip(names, design.source, strict=True))
        ],
        metal=Spot(name="mounting face", outputs=list(range(count, 2 * count))),
        heat_out=len(at_rest) - 1,
        impedance_at=lambda _: Impedance(
            name=design.name,
            ports=tuple(names),
            response=fitted(frequencies, of_the_part[:, :count, :count]),
            ladders=tuple(map(tuple, ladders)),
        ),
    )


def ladder_of(source: Source) -> list[Stage]:
    return [*cauer_ladder(source.foster or ()), Stage(source.heat_capacity or 0.0, source.internal + source.contact)]


class _Part:
    """A plain plate or ring of the part's mass, with the rated resistance. Its face runs on under any headers."""

    def __init__(self, rating: Rating, design: Design, problem: Problem) -> None:
        (start, stop), metal = problem.mounting_face.along, layers_of(problem)
        face = replace(problem.mounting_face, length=stop - start, overhangs=(0.0, 0.0))
        self.footprints = [
            replace(load.footprint, along=load.footprint.along - start) for load in problem.loads if load.footprint
        ]
        structure = replace(metal.structure, up=max(metal.structure.up, _LEAST_CONDUCTION))
        capacity = None if problem.flow_path else capacity_along_the_face(rating, problem)
        self.face = HeatedFace(
            face,
            replace(metal, structure=structure),
            self.footprints,
            resistance=rating.thermal_resistance_K_W,
            capacity=capacity,
        )
        self.means = np.array([self.face.modes.mean_over(footprint) for footprint in self.footprints])
        self.fluxes = np.array([*map(self.face.flux_of, self.footprints), np.zeros_like(self.means[0])])
        self.at_the_root = np.zeros_like(self.fluxes)
        self.at_the_root[-1, 0, 0] = 1 / self.face.area

        coolant = of_the_coolant(problem, rating, as_felt=capacity is None)
        self.heat_capacity = of_all_the_metal(design, rating) + coolant
        # Cut-outs, or a round outline, may leave less metal than the plain skins would hold.
        in_skins = min(
            per_volume_of_metal(design) * metal.skins_depth, of_all_the_metal(design, rating) / self.face.area
        )
        in_fluid = 0.0 if capacity is None else coolant / self.face.area
        in_structure = self.heat_capacity / self.face.area - in_skins - in_fluid
        self.per_volume = (
            in_skins / metal.skins_depth,
            in_structure / metal.channel_depth,
            in_fluid / metal.channel_depth,
        )

    def response(self, frequency: complex) -> Spectrum:
        """[output, input]. The outputs are the base under each source, the root's mean, and the heat out."""
        storing = Storing(*(frequency * each for each in self.per_volume))
        rises = self.face.rises(self.fluxes.astype(complex), storing, self.at_the_root)
        bases = np.tensordot(self.means, rises.face, axes=([1, 2], [1, 2]))
        own = np.arange(len(self.footprints))
        bases[own, own] += [rises.local / (footprint.area * MM**2) for footprint in self.footprints]
        return np.vstack([bases, rises.mean_root, rises.mean_flux_out * self.face.area])

    def slowest(self, ladders: list[list[Stage]]) -> float:
        """No time constant is longer than each heat capacity times the resistance behind it, summed."""
        steady = self.response(0.0).real
        own = [
            sum(stage.heat_capacity for stage in ladder) * (sum(stage.resistance for stage in ladder) + steady[i, i])
            for i, ladder in enumerate(ladders)
        ]
        return float(self.heat_capacity * steady[:-1].max() + sum(own))


def _at_the_steady_level(response: Spectrum, powers: Array, base_rises: Array) -> Spectrum:
    count = len(powers)
    missing = (base_rises - response[0, :count, :count].real @ powers) / powers.sum()
    lag = response[:, _ROOT, :count] / response[0, _ROOT, :count]
    response[:, :count, :count] += missing[:, None] * lag[:, None, :]
    return response


def _joined(part: Spectrum, ladders: list[list[Stage]], frequencies: Spectrum) -> tuple[Spectrum, Spectrum]:
    """The junctions' response, and the part's own outputs, to the power at each junction."""
    count = len(ladders)
    impedance, passed, admittance = np.transpose(
        [two_port(ladder, frequencies) for ladder in [*ladders, []]], (1, 2, 0)
    )
    identity = np.eye(count + 1)
    into_the_part = np.linalg.solve(
        identity + admittance[..., None] * part[:, : count + 1], passed[..., None] * identity
    )
    behind = part @ into_the_part
    junctions = impedance[..., None] * identity + passed[..., None] * behind[:, : count + 1]
    return junctions[:, :count], behind
