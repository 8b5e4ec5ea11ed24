"""Traces saved by an analyzer: a header of settings, which may be absent, and then rows of numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from station.errors import InputError
from station.formats.spelling import FREQUENCY_HZ
from station.formats.tables import read_lines, title_cells, too_many_rows, words
from station.formats.text import quoted
from station.formats.traces.choice import higher_traces, is_minimum, unaided_choice
from station.formats.traces.header import SCALES, TO_DBM, TO_MW, Header, Setup
from station.formats.traces.numbers import read_columns
from station.formats.traces.places import Place, find_places
from station.units import Array, mw_to_dbm

MOST_POINTS = 2_000_000
_FEWEST_POINTS = 3
_HIGHEST_DBM = 100
_LOWEST_DBM = -300
_LEAST_AT_INPUT_DBM = -400
_TINY = 1e-20  # a number with its bytes swapped, which would pass for 0 dBm
_LEVEL_UNIT = re.compile(r"db.*|[mu]?[wva]|watt|volts?|deg|rad")
_NO_POWER = re.compile(r"\bdbm (per [km]?hz|hz)\b|\bpsd\b|\brel(ative)? to \w+ db$")
_FRACTION_OF_DBM = re.compile(r"(?i)[(\[] ?[x×]? ?(0?[.,]0*1|1/10+) ?dbm ?[)\]]|dbm[)\]]? ?[(\[]?[x×*] ?10+ ?([)\]]|$)")


@dataclass(frozen=True, eq=False)
class Export:
    x: Array  # rising; evenly spaced in zero span
    x_unit: str  # Hz or s
    levels_dbm: Array
    level_unit: str  # in the file, in lower case
    trace: int
    traces: tuple[int, ...]  # all that hold data
    setup: Setup
    higher_traces: tuple[int, ...] = ()  # than this one, where the user did not choose


def read_export(
    data: bytes, name: str, *, trace: int | None = None, x_unit: str | None = None, level_unit: str | None = None
) -> Export:
    """One trace of the file. The units given here settle what the file leaves open."""
    lines = read_lines(data, name, MOST_POINTS)
    _refuse_other_kinds(lines, name)
    places = find_places(lines, name)
    filled = tuple(number for number, place in places.items() if not place.is_empty)
    to_choose_from = {}
    if trace is None:
        to_choose_from = {number: places[number] for number in filled}
        trace = unaided_choice(to_choose_from, name)
    if trace not in filled:
        raise _no_such_trace(name, trace, places, filled)
    place = places[trace]
    _refuse_math(place, trace)
    level_unit = _level_unit(place, level_unit)
    x, levels = read_columns(place.table, place.x_column, place.y_column)
    _check_count(len(x), place.header, name)
    with np.errstate(over="ignore", invalid="ignore"):
        x, x_unit = _axis(place, x, x_unit)
        levels_dbm = _in_dbm(levels, level_unit, name)
    setup = place.header.setup(place.position)
    _refuse_absurd(place, levels, levels_dbm, is_linear=level_unit in TO_MW)
    order = np.argsort(x, kind="stable")
    x, levels_dbm = _checked_axis(x[order], x_unit, name), np.maximum(levels_dbm[order], _LOWEST_DBM)
    if setup.mode is None and is_minimum(place):
        setup = replace(setup, mode="min-hold")
    if level_unit != "dbm":
        setup = replace(setup, reference_dbm=None)
    if x_unit == "Hz":
        setup = replace(setup, center_hz=float(x[0] + x[-1]) / 2)
    return Export(x, x_unit, levels_dbm, level_unit, trace, filled, setup, higher_traces(to_choose_from, trace))


def _refuse_other_kinds(lines: Sequence[str], name: str) -> None:
    head = [line[:200].strip(' \t,;|"') for line in lines[:20] if line.strip(' \t,;|"')]
    for line, following in pairwise(head):
        if line.lower() in ("trace", "alltrace") and words(following)[:2] != ["swept", "sa"]:
            raise InputError(f"{name} is from the measurement {quoted(following)}. Save a power trace, from Swept SA.")
    for line in map(str.lower, head):
        if line.startswith(("<?xml", "amplitude correction")) or re.match(r"#\s*[kmg]?hz\s+s\s", line):
            raise InputError(
                f"{name} starts with {quoted(line)}, which is not a layout of trace that can be read. "
                'Save two columns, titled like "Frequency (Hz),Level (dBm)".'
            )


def _no_such_trace(name: str, trace: int, places: dict[int, Place], filled: tuple[int, ...]) -> InputError:
    state = "empty" if trace in places else "not in the file"
    if not filled:
        return InputError(f"{name}: trace {trace} is {state}. Take a sweep, then save it.")
    return InputError(f"{name}: trace {trace} is {state}. Choose from {', '.join(map(str, filled))}.")


def _refuse_math(place: Place, trace: int) -> None:
    for setting in ("math", "normalize"):
        if place.header.text(setting, place.position).lower() not in ("", "off", "none", "0"):
            raise InputError(
                f"{place.table.name}: trace {trace} was saved with {setting} on, so it is not a power. Turn that off."
            )


def _check_count(points: int, header: Header, name: str) -> None:
    if points > MOST_POINTS:
        raise too_many_rows(name, MOST_POINTS)
    announced = header.number("points")
    if announced not in (None, points):
        raise InputError(
            f"{name} announces {announced:.0f} points but holds {points}. It may be cut short: save it again."
        )
    if points < _FEWEST_POINTS:
        raise InputError(f"{name} has only {points} points, too few for a trace. Save the whole trace.")


def _in_dbm(levels: Array, unit: str, name: str) -> Array:
    is_linear = unit in TO_MW
    levels_dbm = mw_to_dbm(levels * TO_MW[unit]) if is_linear else levels + TO_DBM[unit]
    is_in_range = levels_dbm.max() > _LOWEST_DBM and np.median(levels_dbm) <= _HIGHEST_DBM
    if not is_in_range or (is_linear and np.median(levels) < 0):
        raise InputError(f"{name}: its levels reach {levels.max():g}, which cannot be a power in that unit. Check it.")
    return levels_dbm


def _refuse_absurd(place: Place, levels: Array, levels_dbm: Array, *, is_linear: bool) -> None:
    """As of a live trace, but the levels may hold an offset that the file does not show."""
    is_absurd = levels_dbm > _HIGHEST_DBM
    if not is_linear:  # there zero and tiny numbers are ordinary
        is_absurd |= (levels_dbm < _LEAST_AT_INPUT_DBM) | ((levels != 0) & (np.abs(levels) < _TINY))
    table = place.table
    if is_absurd.any():
        row = int(is_absurd.argmax())
        index = next(islice(table.row_indexes(), row, None), table.start)
        raise table.mistake(index, f"a level of {levels[row]:g} cannot be a reading. Take a whole sweep, then save it.")
    if not levels.any():
        raise InputError(f"{table.name}: every level is 0, so the trace is empty. Take a sweep, then save it.")


def _settle(name: str, what: str, stated: str | None, given: str | None, example: str) -> str:
    if stated and given and stated != given.lower():
        raise InputError(f"{name} states its {what} unit as {stated}, but {given} was given. Leave that out.")
    if not (unit := stated or given):
        raise InputError(
            f"{name} does not state its {what} unit (it is blank or missing), and none is assumed. "
            f'Give it, like --{what}-unit {example}, or {what}_unit = "{example}" in a plan.'
        )
    return unit.lower()


def _unit_in_titles(place: Place) -> str | None:
    table = place.table
    units = [word for word in table.titles[place.y_column] if _LEVEL_UNIT.fullmatch(word) and word != "a"]
    if "dbm" in units:  # the W of "2 W pad (dBm)" is not the column's unit
        units = [word for word in units if word not in ("w", "v")]
    if relative := _NO_POWER.search(place.title):
        return relative[0]
    if scaled := _FRACTION_OF_DBM.search(_title_as_written(place)):
        return scaled[0]
    above = " ".join(line[:200] for line in table.lines[max(0, table.start - 5) : table.start])
    units = units or words(" ".join(re.findall(r"(?i)\(unit: ?([^)]+)\)", above)))
    if not units and place.shares_a_unit:  # the unit of the first column of levels serves for the others
        units = [word for column in table.columns for word in table.titles[column] if word in TO_DBM][:1]
    return next(iter(units), None)


def _title_as_written(place: Place) -> str:
    """With its numbers, which `place.title` leaves out."""
    table, column = place.table, place.y_column
    if not table.start:
        return ""
    cells = title_cells(table.lines[table.start - 1][:1000], table.delimiter)
    return "".join(cells[column : column + 1])


def _level_unit(place: Place, given: str | None) -> str:
    table = place.table
    stated = place.header.text("y_unit", place.position)
    unit = _settle(table.name, "level", "".join(words(stated)) or stated or _unit_in_titles(place), given, "dBm")
    if unit not in TO_DBM and unit not in TO_MW:
        raise InputError(f"{table.name} is not a power trace: its unit is {quoted(stated or unit)}. Save it in dBm.")
    titled = [word for word in table.titles[place.y_column] if word in TO_DBM]
    if titled and unit not in table.titles[place.y_column] and SCALES.keys() & table.titles[place.x_column]:
        raise InputError(f"{table.name} states its level unit as both {unit} and {titled[0]}. Correct one.")
    if unit.endswith("v") and place.header.number("impedance") not in (None, 50):
        raise InputError(f"{table.name} holds voltages that were not measured in 50 ohms. Save it in dBm.")
    return unit


def _axis(place: Place, x: Array, given: str | None) -> tuple[Array, str]:
    header, name = place.header, place.table.name
    stated = next(
        (word for word in (*words(header.text("x_unit")), *place.table.titles[place.x_column]) if word in SCALES), None
    )
    if header.is_zero_span and (stated is None or stated in FREQUENCY_HZ):
        # Some analyzers label the column as frequency in zero span too, or fill it with the centre frequency.
        if time_s := header.sweep_time_s:
            return np.linspace(0, time_s, len(x)), "s"
        stated = None
    elif stated is None and not header.text("x_unit"):
        if _spans_header_hz(x, header):
            stated = "hz"
    elif stated is None:
        raise InputError(f"{name} runs over {quoted(header.text('x_unit'))}, not frequency or time. Save a sweep.")
    if stated == "sec":
        stated = "s"
    unit = _settle(name, "x", stated, given, "Hz")
    if unit in FREQUENCY_HZ:
        return x * SCALES[unit], "Hz"
    return x * SCALES[unit], "s"


def _spans_header_hz(x: Array, header: Header) -> bool:
    """Whether the numbers run from the header's start frequency to its stop frequency, within one step."""
    start_hz, stop_hz = header.number("start"), header.number("stop")
    if start_hz is None or not stop_hz:
        return False
    return np.allclose(x[[0, -1]], (start_hz, stop_hz), atol=abs(x[1] - x[0]))


def _checked_axis(x: Array, x_unit: str, name: str) -> Array:
    if not (np.abs(x).max() < 1e13 and x[-1] - x[0] > 1e-12):
        raise InputError(f"{name}: its first column cannot be frequency or time. Check the columns and their units.")
    even = np.linspace(x[0], x[-1], len(x))
    if x_unit == "s" and np.abs(x - even).max() > 0.75 * (even[1] - even[0]):
        raise InputError(f"{name}: its times are not evenly spaced. Save one whole sweep, with all its digits.")
    if not np.diff(x).all():
        raise InputError(
            f"{name} has two rows at {x[np.diff(x).argmin()]:.10g} {x_unit}. Save one sweep, with all its digits."
        )
    if x_unit == "s":
        return even
    return x
