"""The designs on which `rate` is set beside `simulate`, for the error bands of fins; and some cold plates."""

import finforge as ff

LENGTH, HEIGHT = 25, 5  # mm
# Each family's pitch in mm, and its structure.
FAMILIES = {
    "straight fins": (2, ff.Straight(count=1, thickness=0.6)),
    "optimised fins": (3, ff.Topology(count=1, solid_fraction=0.3, model="conduction")),
}
LIQUIDS = {"water": {"fluid": "water"}, "half glycol": {"fluid": "ethylene-glycol", "glycol": 0.5}}


def one_period(family: str, speed: float, **fluid) -> ff.Design:
    """On a shrouded plate one period wide, at this speed in the duct, m/s."""
    pitch, structure = FAMILIES[family]
    envelope = ff.Plate(width=pitch, length=LENGTH, base=1, fin_height=HEIGHT, shroud=0.5)
    flow = round(speed * pitch * HEIGHT * 0.0036, 9)  # m³/h
    return ff.Design(envelope=envelope, structure=structure, cooling=ff.Flow(flow=flow, **fluid))


def plate(width: float, length: float, fin_height: float, structure, cooling) -> ff.Design:
    envelope = ff.Plate(width=width, length=length, base=3, fin_height=fin_height)
    return ff.Design(envelope=envelope, structure=structure, cooling=cooling)


def fins(count: int, thickness: float) -> ff.Straight:
    return ff.Straight(count=count, thickness=thickness)


IN_AIR = {(family, speed): one_period(family, speed) for family in FAMILIES for speed in (0.5, 3, 7)}
IN_LIQUIDS = {
    ("straight fins", name, speed): one_period("straight fins", speed, **LIQUIDS[name])
    for name, speed in (("water", 0.03), ("water", 0.35), ("half glycol", 0.3), ("water", 0.7))
}
PLATES_IN_A_STREAM = {
    "5 fins, 30 × 30 × 12 mm, 2 m/s": plate(30, 30, 12, fins(5, 1.2), ff.Stream(velocity=2)),
    "12 fins, 40 × 40 × 10 mm, 4 m/s": plate(40, 40, 10, fins(12, 1), ff.Stream(velocity=4)),
    "14 fins, 40 × 60 × 15 mm, 1.5 m/s": plate(40, 60, 15, fins(14, 0.8), ff.Stream(velocity=1.5)),
    "36 pins, 30 × 30 × 12 mm, 2 m/s": plate(30, 30, 12, ff.Pins(count=6, rows=6, diameter=2), ff.Stream(velocity=2)),
}


def inverter_plate(structure, **tables) -> ff.Design:
    """Three 400 W modules, each between two screws, on 10 L/min of half glycol at 65 °C."""
    rows = (20, 60, 100)
    return ff.Design(
        envelope=ff.Plate(width=66, length=120, base=3, fin_height=5, shroud=2, stock=0.5),
        structure=structure,
        ports=ff.Ports(diameter=9.1),
        cooling=ff.Flow(litres_per_minute=10, ambient=65, **LIQUIDS["half glycol"]),
        source=[ff.Source(power=400, centre=(33, z), size=(62, 34)) for z in rows],
        hole=[ff.Hole(centre=(x, z), thread="M4") for z in rows for x in (6.5, 59.5)],
        **tables,
    )


INVERTER_PLATES = {
    "inverter-fins": inverter_plate(ff.Straight(count=36, thickness=0.8, slits=5, slit_width=2.5)),
    "inverter-pins": inverter_plate(
        ff.Pins(diameter=1.8, count=15, rows=40, staggered=True), process=ff.Process(direction=(-0.713, 0.701, 0.015))
    ),
    "inverter-gyroid": inverter_plate(ff.Gyroid(cell=10, wall=0.8)),
}
