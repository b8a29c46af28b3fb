"""The solve on the base, against a Fourier series, closed forms and finite volumes."""

import math

import numpy as np
import pytest
from finite_volumes import face_rises
from pytest import approx

from finforge.geometry.channel import Directions
from finforge.geometry.mounting_face import Footprint, MountingFace
from finforge.spreading.heated_face import solve_face
from finforge.spreading.metal import Layers

PLATE = MountingFace(width=80, length=60, radius=math.inf, closed=False)
PINS = Directions(across=0, up=0.2, along=0)


def under_a_film(face, loads, *, base, k, h):
    """Pins spread nothing, so in still air they are an even h."""
    area = face.width * face.length * 1e-6
    metal = Layers(radius=math.inf, base=base, height=0.02, shroud=0, conductivity=Directions.alike(k), structure=PINS)
    return solve_face(face, metal, loads, resistance=(base / k + 1 / h) / area, capacity=None, inlet=0)


def fourier_rise(heated, power, read, *, base, k, h, a=0.08, b=0.06, terms=1200):
    """The mean over `read` from an eccentric rectangle on a flux channel, by separation of variables."""

    def integrals(span, centre, size):
        n = np.arange(1, terms) * np.pi / span
        return np.r_[1, 2 * np.cos(n * centre * 1e-3) * np.sin(n * size * 0.5e-3) / (n * size * 1e-3)]

    x = integrals(a, heated.across, heated.width) * integrals(a, read.across, read.width)
    y = integrals(b, heated.along, heated.length) * integrals(b, read.along, read.length)
    x[1:] *= 2
    y[1:] *= 2
    zeta = np.pi * np.hypot.outer(np.arange(terms) / a, np.arange(terms) / b)
    zeta[0, 0] = 1
    response = (zeta + h / k * np.tanh(zeta * base)) / (zeta * np.tanh(zeta * base) + h / k) / (k * zeta)
    response[0, 0] = base / k + 1 / h
    return power / (a * b) * x @ response @ y


@pytest.mark.parametrize(
    ("base", "k", "h"),
    [(0.0004, 150, 700), (0.005, 150, 700), (0.012, 14, 50), (0.001, 390, 50_000), (0.0004, 14, 50_000)],
)
def test_rectangles_and_their_neighbours_meet_the_fourier_solution(base, k, h):
    loads = [
        (Footprint(across=25, along=20, width=13, length=16), 40),
        (Footprint(across=77, along=50, width=6, length=3), 5),
    ]
    solved = under_a_film(PLATE, loads, base=base, k=k, h=h)
    for read, _ in loads:
        exact = sum(fourier_rise(heated, power, read, base=base, k=k, h=h) for heated, power in loads)
        assert solved.mean_under(read) == approx(exact, rel=0.01)


def test_a_small_disc_on_a_thick_block_has_the_resistance_of_a_half_space():
    face = MountingFace(width=40, length=40, radius=math.inf, closed=False)
    disc = Footprint(across=20, along=20, width=2, length=2, is_round=True)
    solved = under_a_film(face, [(disc, 1)], base=0.04, k=100, h=1e9)
    spreading = solved.mean_under(disc) - 0.04 / (100 * 0.04**2)
    walls = 1 - 1.296 * math.sqrt(math.pi) / 40  # the first correction for a source in a tube of heat flow
    assert spreading == approx(8 / (3 * math.pi**2 * 100 * 1e-3) * walls, rel=0.01)
    peak = solved.at(20, 20).item() - solved.mean_under(disc)
    assert peak == approx((1 / math.pi - 8 / (3 * math.pi**2)) / (100 * 1e-3), rel=0.2)


@pytest.mark.parametrize("effectiveness", [0.05, 0.6, 0.99, 1.02])
def test_a_perfect_conductor_keeps_the_channels_resistance(effectiveness):
    metal = Layers(
        radius=math.inf, base=0.003, height=0.01, shroud=0, conductivity=Directions.alike(1e8), structure=PINS
    )
    spot = Footprint(across=20, along=10, width=10, length=10)
    solved = solve_face(PLATE, metal, [(spot, 10)], resistance=2, capacity=0.5 / effectiveness, inlet=30)
    assert solved.grid()[2] == approx(50, abs=0.02)


@pytest.mark.parametrize(
    ("radius", "closed", "fractions", "shroud"),
    [
        (math.inf, False, (0, 0.3, 0), 0),
        (math.inf, False, (0, 0.3, 0.3), 0),
        (math.inf, False, (0.2, 0.2, 0.2), 0.001),
        (0.04 / math.tau, True, (0, 0.3, 0.3), 0.001),
        (0.015, False, (0.3, 0.3, 0), 0),
    ],
    ids=["pins", "fins", "shrouded sheet", "ring", "annular sector"],
)
def test_against_finite_volumes_with_warming_air_and_uneven_metal(radius, closed, fractions, shroud):
    k, base, height, h, capacity = np.array([60.0, 40, 25]), 0.002, 0.008, 900, 0.8
    face = MountingFace(width=40, length=30, radius=radius * 1000, closed=closed)
    first = Footprint(across=10, along=7.5, width=10, length=7.5)
    second = Footprint(across=0 if closed else 12.5, along=22.5, width=15, length=10)
    x, z = np.meshgrid((np.arange(32) + 0.5) * 1.25, (np.arange(24) + 0.5) * 1.25, indexing="ij")
    masks = [
        (abs((x - spot.across + 20) % 40 - 20) < spot.width / 2) & (abs(z - spot.along) < spot.length / 2)
        for spot in (first, second)
    ]
    layers = [(base * fraction, k, False) for fraction in (0.1, 0.2, 0.3, 0.4)]
    layers += [(height * fraction, k * fractions, True) for fraction in (0.1, 0.15, 0.25, 0.25, 0.25)]
    if shroud:
        layers.append((shroud, k, False))
    flux = (20 * masks[0] / masks[0].sum() + 10 * masks[1] / masks[1].sum()) / 1.25e-3**2
    sizes = {"width": 0.04, "length": 0.03, "radius": radius, "closed": closed, "height": height}
    expected = face_rises(flux, metal=layers, film=h, capacity=capacity, **sizes)

    metal = Layers(
        radius=radius,
        base=base,
        height=height,
        shroud=shroud,
        conductivity=Directions(across=k[0], up=k[1], along=k[2]),
        structure=Directions(across=fractions[0], up=fractions[1], along=fractions[2]),
    )
    wall = base if math.isinf(radius) else radius * math.log(1 + base / radius)
    resistance = wall / (k[1] * 12e-4) + 1 / (capacity * (1 - math.exp(-h * 12e-4 / capacity)))
    solved = solve_face(face, metal, [(first, 20), (second, 10)], resistance=resistance, capacity=capacity, inlet=0)
    for spot, mask in zip((first, second), masks, strict=True):
        assert solved.mean_under(spot) == approx(expected[mask].mean(), rel=0.015)
    assert solved.at(x[:, 0] / face.mm_per_place, z[0]) == approx(expected, abs=0.03 * expected.max())
