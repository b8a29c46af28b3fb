"""Whole parts in their surroundings, with figures from elsewhere. docs/accuracy/surroundings.md has the sources."""

import json
from pathlib import Path

import manifold3d as m3
import numpy as np
import trimesh
from open_air_cases import box

import finforge as ff
from finforge.solver.boundaries import ENDS, FAR, NEAR
from finforge.solver.box import Box, Condition, Inlet
from finforge.solver.compiling import on_threads
from finforge.solver.flow import FlowField
from finforge.solver.grid import ACROSS, ALONG, AXES, GHOSTS, UP, Grid

METAL = {"name": "metal", "density": 2.7, "conductivity": 150}
CLEARANCE_K_W = 9.25
TEE_STRAIGHT_ON = 0.887
CUBE_H = 65.8
LEVEL_PLATES = {(7, 27): 4.0, (7, 58): 5.5, (14, 26): 4.0, (14, 65): 5.5}
"""h, by the fins' height and the base's rise."""


def by_openfoam(case):
    return json.loads((Path(__file__).parent / "simulation/openfoam_references.json").read_text(encoding="utf-8"))[case]


def boxes(added, removed=()):
    """A trimesh, from extents along x, y and z."""

    def joined(extents):
        cubes = [m3.Manifold.cube(np.ptp(each, axis=1)).translate(np.min(each, axis=1)) for each in extents]
        return m3.Manifold.batch_boolean(cubes, m3.OpType.Add)

    mesh = (joined(added) - joined(removed)).to_mesh64()
    return trimesh.Trimesh(mesh.vert_properties, mesh.tri_verts)


def with_clearance():
    return ff.Design(
        material=METAL,
        envelope=ff.Plate(width=20, length=30, base=2, fin_height=10),
        structure=ff.Straight(count=5, thickness=1),
        cooling=ff.Flow(flow=1.6128),
        duct=ff.Duct(top=4, sides=4),
    )


def under_a_fan():
    return ff.Design(
        material=METAL,
        envelope=ff.Plate(width=30, length=30, base=2, fin_height=12),
        structure=ff.Straight(count=8, thickness=1),
        cooling=ff.Flow(flow=2.5, direction="down"),
    )


def passage_with_bends():
    legs = [((2, 6), (-1, 28)), ((2, 16), (24, 28)), ((12, 16), (2, 28)), ((12, 26), (2, 6)), ((22, 26), (2, 31))]
    block = boxes([((0, 28), (0, 8), (0, 30))], [(x, (2, 6), z) for x, z in legs])
    return ff.Design(
        material=METAL,
        envelope=ff.Solid(file=block),
        ports=ff.Ports(inlet=(4, 4, 0), outlet=(24, 4, 30)),
        cooling=ff.Flow(litres_per_minute=0.04, fluid="water"),
    )


def heated_cube():
    """The epoxy shell alone, heated on its five inner faces, as the copper core heats it."""
    shell = boxes([((0, 15), (0, 15), (0, 15))], [((1.5, 13.5), (-1, 13.5), (1.5, 13.5))])
    inner = [(1.5, 6, 7), (13.5, 6, 7), (7, 6, 1.5), (7, 6, 13.5), (7, 13.5, 7)]
    return ff.Design(
        material={"name": "epoxy", "density": 1.2, "conductivity": 0.24},
        envelope=ff.Solid(file=shell, mounting_face=inner),
        cooling=ff.Flow(flow=4.47 * 0.051**2 * 3600, ambient=20.5),
        duct=ff.Duct(top=36, sides=18),
    )


def level_plate(fin_height, rise):
    """With the power that the measured h gives. The base's thickness and the emissivity are assumed."""
    return ff.Design(
        material=METAL | {"conductivity": 200},
        envelope=ff.Plate(width=14 * 7.55, length=100, base=4, fin_height=fin_height),
        structure=ff.Straight(count=14, thickness=2),
        cooling=ff.Natural(
            power=LEVEL_PLATES[fin_height, rise] * finned_area(fin_height) * rise, up="y", emissivity=0.1
        ),
    )


def finned_area(fin_height):
    """m²: the flanks, the tips, the fins' ends and the bare base."""
    return (14 * 7.55 * 100 + 14 * 2 * fin_height * (100 + 2)) * 1e-6


class _Parabolic(Box):
    def constrain(self, predicted, inflow):
        super().constrain(predicted, inflow)
        u = np.pad(self._grid.centres[ACROSS], GHOSTS, "edge")
        predicted[ALONG, ..., GHOSTS] *= (6 * u * (1 - u))[:, None]


def tee(cells):
    """The fraction that goes straight on, and that which the outlets together pass. `cells` span the channel."""
    across, along = np.linspace(0, 4, 4 * cells + 1), np.linspace(0, 6, 6 * cells + 1)
    grid = Grid((across, np.linspace(0, 1, 3), along), is_periodic=False)
    walls = np.concatenate([box((1, 5), (-1, 2), ends) for ends in ((-1, 2), (3, 7))])
    conditions = {(axis, end): Condition.SYMMETRY if axis == UP else Condition.WALL for axis in AXES for end in ENDS}
    outlets = (ALONG, FAR), (ACROSS, FAR)
    sides = _Parabolic(grid, conditions | dict.fromkeys(outlets, Condition.OPEN), Inlet(side=(ALONG, NEAR)), walls)
    with on_threads(1):
        flow = FlowField(
            grid, walls, viscosity=1 / 300, inflow=2 / 3, boundaries=sides, part=box((0, 1), (0, 1), (0, 7))
        )
        flow.start_uniform()
        time = 0.0
        while time < 100:
            dt = flow.time_step()
            for _ in range(50):
                flow.step(dt)
            time += 50 * dt
    straight_on, aside = (sides.outflow(flow.velocity, side).sum() for side in outlets)
    return straight_on / (straight_on + aside), (straight_on + aside) / (2 / 3)


def read_back(design, turned=False):
    """The design with its part as a solid of the user's own, as it is or in a skew orientation."""
    mesh, changes = ff.build(design).to_trimesh(), {}
    motion = trimesh.transformations.euler_matrix(0.5, -1.1, 2.3) if turned else np.eye(4)
    motion[:3, 3] = (7, -40, 12) if turned else 0
    mesh.apply_transform(motion)
    rotation, envelope = motion[:3, :3], design.envelope
    face = (-rotation[:, 1]).round(5).tolist()
    if isinstance(envelope, ff.Ring):
        face = trimesh.transform_points([(envelope.bore_radius, 0, envelope.length / 2)], motion).tolist()
    if isinstance(design.cooling, ff.Natural):
        changes["cooling.up"] = rotation[:, "xyz".index(design.cooling.up or "z")].round(5).tolist()
    elif design.cooling.direction is None:
        changes["cooling.direction"] = rotation[:, 2].round(5).tolist()
    return design.replace({"envelope": ff.Solid(file=mesh, mounting_face=face), "structure": None, **changes})
