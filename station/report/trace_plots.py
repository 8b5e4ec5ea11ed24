"""A stored trace as SVG, with what was read from it."""

import math
from functools import lru_cache
from typing import NamedTuple

from station.record.figures import Figure
from station.record.point import Marks, Point, StoredTrace
from station.record.traces import decode_trace
from station.report import bandwidth_edges, plots


class _Timing(NamedTuple):
    marks: Marks
    on_time_us: float | None
    period_us: float | None
    is_constant: bool


def of_point(data: bytes, trace: StoredTrace, point: Point, *, is_timed: bool) -> str:
    """`is_timed`: the point's marks belong to this trace."""
    if trace.x_unit == "Hz":
        figures = tuple(figure for figure in point.figures if figure.trace == trace.name)
        return _spectrum(data, trace.path_loss_db, figures)
    timing = None
    if is_timed and point.marks:
        timing = _Timing(point.marks, point.on_time_us, point.period_us, point.duty_constant is not False)
    return _zero_span(data, trace.path_loss_db, timing)


def of_attempt(data: bytes, trace: StoredTrace) -> str:
    """Empty for a trace that cannot be drawn, which may be why the attempt was refused."""
    x, levels_dbm = decode_trace(data)
    if x.size < 2 or not math.isfinite(levels_dbm.sum() + x.sum()):
        return ""
    if trace.x_unit == "Hz":
        return plots.spectrum(x, levels_dbm + trace.path_loss_db)
    return plots.zero_span(x, levels_dbm + trace.path_loss_db)


# These remember their last plots, so that a run can draw them while it measures its last point.


@lru_cache(maxsize=32)
def _spectrum(data: bytes, loss_db: float, figures: tuple[Figure, ...]) -> str:
    frequency_hz, levels_dbm = decode_trace(data)
    levels_dbm = levels_dbm + loss_db
    readings = ", ".join(f"{figure.plot_label or figure.title}: {figure.reading}" for figure in figures)
    edges = [bandwidth_edges.of(figure, frequency_hz, levels_dbm) for figure in figures]
    return plots.spectrum(frequency_hz, levels_dbm, note=readings, edges=list(filter(None, edges)))


@lru_cache(maxsize=16)
def _zero_span(data: bytes, loss_db: float, timing: _Timing | None) -> str:
    time_s, levels_dbm = decode_trace(data)
    if timing is None:
        return plots.zero_span(time_s, levels_dbm + loss_db)
    return plots.zero_span(
        time_s,
        levels_dbm + loss_db,
        bursts_s=timing.marks.bursts_s,
        period_s=timing.marks.period_s,
        threshold_dbm=timing.marks.threshold_dbm,
        on_time_us=timing.on_time_us,
        period_us=timing.period_us,
        zoom=timing.is_constant,
    )
