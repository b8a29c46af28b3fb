"""The temperatures and the loads of a duty cycle, against time."""

import numpy as np

from finforge.geometry.channel import Array
from finforge.pages.shell import COLOURS, Plot, plot_text
from finforge.result.rating import Rating

_MOST_STRETCHES = 1500  # of time, in a line


def duty_plots(rating: Rating) -> list[Plot]:
    if not (series := rating.series):
        return []
    x_label = "time in one period, s" if rating.is_periodic else "time from a cold start, s"
    span = {"range": [0, rating.duration_s]}
    temperatures = Plot(title="Temperature against time", x_label=x_label, y_label="°C", x_axis=span)
    loads = Plot(title="Load against time", x_label=x_label, y_label="W", x_axis=span, y_axis={"rangemode": "tozero"})
    lines = {temperatures.title: series.temperatures_C, loads.title: series.loads_W}
    names = list(series.temperatures_C | series.loads_W)
    for plot in (temperatures, loads):
        for name, values in lines[plot.title].items():
            rows = _with_every_peak(series.time_s, values)
            points = {"x": series.time_s[rows].round(6).tolist(), "y": values[rows].round(2).tolist()}
            line = {"color": COLOURS[names.index(name) % len(COLOURS)]}
            plot.traces.append({**points, "mode": "lines", "name": plot_text(name), "line": line, "showlegend": True})
    for limit in sorted(set(series.limits_C.values())):
        line = {"color": "black", "dash": "dash"}
        level = {"x": span["range"], "y": [limit, limit], "name": f"limit, {limit:g} °C"}
        temperatures.traces.append({**level, "mode": "lines", "line": line})
    return [temperatures, loads]


def _with_every_peak(times: Array, values: Array) -> np.ndarray:
    """The rows that begin and end each short stretch of time, and that are its lowest and its highest."""
    starts = np.unique(np.searchsorted(times, np.linspace(0, times[-1], _MOST_STRETCHES, endpoint=False)))
    rows = []
    for start, stretch in zip(starts, np.split(values, starts[1:]), strict=True):
        rows += [start, start + stretch.argmin(), start + stretch.argmax(), start + len(stretch) - 1]
    return np.unique(rows)
