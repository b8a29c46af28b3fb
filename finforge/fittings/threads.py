"""Port threads: G (ISO 228-1), NPT (ASME B1.20.1) and metric (ISO 261). Lengths are mm.

The ports are those with a flat sealing face, of ISO 1179-1 and ISO 9974-1. The standards themselves were not at hand:
docs/reference/ports.md says which figures were checked against other tables, and which are from memory.
"""

import re
from dataclasses import dataclass

_INCH = 25.4
_PLUG_LEAD = 2  # pitches: the chamfer of a bottoming tap, form E of DIN 2197
_TAPER_LEAD = 3  # pitches: that of a taper pipe tap; assumed
_WRENCH_MAKE_UP = 3  # pitches past hand-tight: L3 of ASME B1.20.1


@dataclass(frozen=True, kw_only=True)
class Thread:
    name: str
    major: float
    """The widest diameter that the tap cuts."""
    pitch: float
    tap_drill: float
    full_depth: float
    """Of the full thread that a fitting needs."""
    depth: float
    """Of the drilled hole, which takes the full thread and the tap's lead."""
    face: float
    """The diameter of the flat that the seal needs. A taper seals on its flanks, and needs none beyond `major`."""
    standard: str


def _parallel(
    name: str, standard: str, major: float, pitch: float, tap_drill: float, full_depth: float, face: float
) -> Thread:
    return Thread(
        name=name,
        major=major,
        pitch=pitch,
        tap_drill=tap_drill,
        full_depth=full_depth,
        depth=round(full_depth + _PLUG_LEAD * pitch, 1),
        face=face,
        standard=standard,
    )


def _g(size: str, major: float, per_inch: int, tap_drill: float, full_depth: float, face: float) -> Thread:
    return _parallel(f"G{size}", "ISO 228-1", major, _INCH / per_inch, tap_drill, full_depth, face)


def _metric(name: str, major: float, pitch: float, full_depth: float, face: float) -> Thread:
    return _parallel(name, "ISO 261", major, pitch, major - pitch, full_depth, face)


def _npt(size: str, pipe: float, per_inch: float, tap_drill: float, hand_tight: float) -> Thread:
    """From inches. The pipe's outside diameter bounds the thread's, which is up to 0.2 mm less at the port's face."""
    major, pitch = round(pipe * _INCH, 3), _INCH / per_inch
    full_depth = hand_tight * _INCH + _WRENCH_MAKE_UP * pitch
    return Thread(
        name=f"{size} NPT",
        major=major,
        pitch=pitch,
        tap_drill=round(tap_drill * _INCH, 2),
        full_depth=round(full_depth, 1),
        depth=round(full_depth + _TAPER_LEAD * pitch, 1),
        face=major,
        standard="ASME B1.20.1",
    )


THREADS = {
    thread.name: thread
    for thread in (
        _g("1/8", 9.728, 28, tap_drill=8.8, full_depth=8.0, face=15.0),
        _g("1/4", 13.157, 19, tap_drill=11.8, full_depth=12.0, face=20.0),
        _g("3/8", 16.662, 19, tap_drill=15.25, full_depth=12.0, face=23.0),
        _g("1/2", 20.955, 14, tap_drill=19.0, full_depth=14.0, face=28.0),
        _g("3/4", 26.441, 14, tap_drill=24.5, full_depth=16.0, face=33.0),
        _g("1", 33.249, 11, tap_drill=30.75, full_depth=18.0, face=41.0),
        _npt("1/16", 0.3125, 27, tap_drill=0.246, hand_tight=0.160),
        _npt("1/8", 0.405, 27, tap_drill=0.339, hand_tight=0.1615),
        _npt("1/4", 0.540, 18, tap_drill=7 / 16, hand_tight=0.2278),
        _npt("3/8", 0.675, 18, tap_drill=37 / 64, hand_tight=0.240),
        _npt("1/2", 0.840, 14, tap_drill=23 / 32, hand_tight=0.320),
        _npt("3/4", 1.050, 14, tap_drill=59 / 64, hand_tight=0.339),
        _npt("1", 1.315, 11.5, tap_drill=37 / 32, hand_tight=0.400),
        _metric("M5", 5.0, 0.8, full_depth=5.0, face=9.0),  # ISO 9974-1 starts at M8x1, so these two are assumed
        _metric("M6", 6.0, 1.0, full_depth=6.0, face=11.0),
        _metric("M8x1", 8.0, 1.0, full_depth=8.0, face=13.0),
        _metric("M10x1", 10.0, 1.0, full_depth=8.0, face=15.0),
        _metric("M12x1.5", 12.0, 1.5, full_depth=12.0, face=18.0),
        _metric("M14x1.5", 14.0, 1.5, full_depth=12.0, face=20.0),
        _metric("M16x1.5", 16.0, 1.5, full_depth=12.0, face=23.0),
        _metric("M18x1.5", 18.0, 1.5, full_depth=12.0, face=25.0),
        _metric("M20x1.5", 20.0, 1.5, full_depth=14.0, face=27.0),
        _metric("M22x1.5", 22.0, 1.5, full_depth=14.0, face=28.0),
        _metric("M26x1.5", 26.0, 1.5, full_depth=16.0, face=33.0),
        _metric("M27x2", 27.0, 2.0, full_depth=16.0, face=33.0),
    )
}

_NUMBER = r"\d+(?:\.\d+)?"
_METRIC = re.compile(rf"M(?P<major>{_NUMBER})(?:[X-](?P<pitch>{_NUMBER}))?")
_PIPE = re.compile(rf"(?P<before>[A-Z]*)-?(?P<size>\d[\d/]*)(?:[X-](?P<per_inch>{_NUMBER}))?-?(?P<after>[A-Z]*)")
_PARALLEL_PIPE = {"G", "BSPP", "BSP", "PF"}
_BRITISH_TAPER = {"R", "RC", "RP", "BSPT", "PT"}


def thread_named(name: str) -> Thread:
    """Raises ValueError, with the mend, for a name that is in no table."""
    text = name.upper().replace("×", "X").replace(",", ".")
    text = re.sub(r"11[ -]1/2|11½", "11.5", text)
    text = re.sub(r"(?<=\d)[ -](?=\d/)", "/", text)  # so that 1 1/4 is not read as 11/4, nor 1-1/4 as 1
    text = re.sub(r"""[\s"'″”]|INCH|IN\b""", "", text)
    if metric := _METRIC.fullmatch(text):
        return _metric_thread(float(metric["major"]), float(metric["pitch"]) if metric["pitch"] else None)
    if pipe := _PIPE.fullmatch(text):
        families = {pipe["before"], pipe["after"]} - {""}
        return _pipe_thread(families, pipe["size"], float(pipe["per_inch"]) if pipe["per_inch"] else None)
    raise _unknown()


def _metric_thread(major: float, pitch: float | None) -> Thread:
    for thread in _of_standard("ISO 261"):
        if thread.major != major:
            continue
        if pitch == thread.pitch or (pitch is None and "x" not in thread.name):
            return thread
        if pitch is None:
            raise ValueError(f'give the pitch too, since a port\'s is not the coarse one: "{thread.name}"')
        raise ValueError(f'a port of this size has a pitch of {thread.pitch:g} mm; write "{thread.name}"')
    raise _no_such_size("ISO 261")


def _pipe_thread(families: set[str], size: str, per_inch: float | None) -> Thread:
    g, npt = f"G{size}", f"{size} NPT"
    if families & _BRITISH_TAPER:
        parallel = g if g in THREADS else "G1/4"
        raise ValueError(f'R and BSPT threads are not built in; use a parallel one, such as "{parallel}", or diameter')
    if not families and g in THREADS:
        raise ValueError(f'say which thread: "{g}" or "{npt}"')
    if families and families <= _PARALLEL_PIPE:
        name, standard = g, "ISO 228-1"
    elif families in ({"NPT"}, {"FNPT"}):
        name, standard = npt, "ASME B1.20.1"
    else:
        raise _unknown()
    if name not in THREADS:
        raise _no_such_size(standard)
    own_per_inch = round(_INCH / THREADS[name].pitch, 1)
    if per_inch not in (None, own_per_inch):
        raise ValueError(f'this size has {own_per_inch:g} threads to the inch; write "{name}"')
    return THREADS[name]


def _of_standard(standard: str) -> list[Thread]:
    return [thread for thread in THREADS.values() if thread.standard == standard]


def _no_such_size(standard: str) -> ValueError:
    return ValueError(f"no such size; use one of {', '.join(thread.name for thread in _of_standard(standard))}")


def _unknown() -> ValueError:
    return ValueError('unknown thread; write it as "G1/4", "1/4 NPT" or "M12x1.5", or give diameter for a plain bore')
