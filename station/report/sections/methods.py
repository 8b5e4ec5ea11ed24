"""The methods used, and the instruments' settings as they were read back."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from station.display import listed, significant
from station.record.model import Record
from station.record.point import Point, StoredTrace
from station.report import standards, words
from station.report.document import Block, Cell, table

_SWEEP_SETTINGS = {  # the key, and the size of the column's unit
    "Span (MHz)": ("span_hz", 1e6),
    "RBW (kHz)": ("rbw_hz", 1e3),
    "VBW (kHz)": ("vbw_hz", 1e3),
    "Sweep (ms)": ("time_s", 1e-3),
    "Points": ("points", 1),
    "Detector": ("detector", 1),
    "Mode": ("mode", 1),
    "Count": ("count", 1),
    "Ref. (dBm)": ("reference_dbm", 1),
    "Atten. (dB)": ("attenuation_db", 1),
}
_CAPTION_SETTINGS = {
    "rbw_hz": "RBW {}",
    "vbw_hz": "VBW {}",
    "detector": "{} detector",
    "mode": "trace {}",
    "time_s": "sweep {}",
    "reference_dbm": "reference level {}",
    "attenuation_db": "attenuation {}",
    "source": "from {}",
}
_SCALED_UNITS = {"hz": "Hz", "s": "s"}
_LEVEL_UNITS = {"dbm": "dBm", "db": "dB"}


class _Method(NamedTuple):
    quantity: str
    text: str


class _Sweep(NamedTuple):
    signal: str
    title: str


def describe(record: Record) -> list[Block]:
    return [*_methods(record), *_sweep_settings(record), *_meter_settings(record)]


def used(point: Point) -> list[StoredTrace]:
    """Without the sweeps that only looked for the signal or its range."""
    return [trace for trace in point.traces if trace.name != "search"]


def sweep_in_brief(trace: StoredTrace) -> str:
    if trace.instrument == "meter":
        return "Power sensor"
    texts = []
    for key, shape in _CAPTION_SETTINGS.items():
        value = trace.settings.get(key)
        if value is not None and value != "":
            texts.append(shape.format(_with_unit(key, value)))
    return ", ".join(texts)


def _with_unit(key: str, value: float | str) -> str:
    if isinstance(value, str):
        return value
    _, _, unit = key.rpartition("_")
    if unit in _SCALED_UNITS:
        return words.scaled(value, _SCALED_UNITS[unit])
    return f"{value:zg} {_LEVEL_UNITS[unit]}"


def _signal(point: Point) -> str:
    return words.lines(point.radio, point.phy, between=" ")


def _methods(record: Record) -> list[Block]:
    signals = defaultdict(list)
    for point in record.points:
        of_figures = {figure.key: figure.method for figure in point.figures if figure.method}
        for quantity, text in (point.methods | of_figures).items():
            signals[_Method(words.title(quantity, point), text)].append(_signal(point))
    return table(
        "Methods",
        signals,
        {
            "Quantity": lambda method: method.quantity,
            "Method": lambda method: standards.with_edition(method.text, record),
            "Used for": lambda method: listed(signals[method], most=12),
        },
    )


def _sweep_settings(record: Record) -> list[Block]:
    traces = defaultdict(list)
    for point in record.points:
        for trace in used(point):
            if trace.instrument != "meter":
                traces[_Sweep(_signal(point), words.title(trace.name, point))].append(trace)

    def setting(key: str, size: float, sweep: _Sweep) -> Cell:
        return _setting([trace.settings.get(key) for trace in traces[sweep]], size)

    return table(
        "Sweep settings, as read back",
        traces,
        {
            "Signal": lambda sweep: sweep.signal,
            "Trace": lambda sweep: sweep.title,
            **{header: partial(setting, key, size) for header, (key, size) in _SWEEP_SETTINGS.items()},
        },
    )


def _meter_settings(record: Record) -> list[Block]:
    values = defaultdict(list)
    for point in record.points:
        read_back: list[Mapping[str, float | str | None]] = [point.meter_settings]
        read_back += [trace.settings for trace in used(point) if trace.instrument == "meter"]
        for settings in read_back:
            for setting, value in settings.items():
                values[setting].append(value)
    return table(
        "Power meter settings, as read back",
        values,
        {"Setting": str, "Value": lambda setting: words.spread(values[setting])},
    )


def _setting(values: list[float | str | None], size: float) -> Cell:
    """A number for a spreadsheet only where every sweep had the same."""
    given = {float(significant(value / size)) if isinstance(value, float) else value for value in set(values)}
    match list(given):
        case [float(only)]:
            return Cell(words.spread(given), only)
        case _:
            return Cell(words.spread(given))
