"""Plots of the stored traces. A damaged file is never drawn."""

import math
from collections import defaultdict
from pathlib import Path

from station.exposure.model import Result
from station.record.folder import read_stored
from station.record.model import Record
from station.record.point import Point, StoredFile, StoredTrace
from station.report import chart, words
from station.report.document import Block, Heading, Paragraph, Picture, gallery, headed
from station.report.sections import photographs
from station.report.sections.methods import sweep_in_brief, used

_ALL_PLOTTED_UP_TO = 12  # points


def traces(record: Record, folder: Path) -> list[Block]:
    chosen = [point for point in record.points if used(point)]
    if not chosen:
        return []
    notes = ["Levels are at the antenna port, path loss included."]
    if len(chosen) > _ALL_PLOTTED_UP_TO:
        notes.append(
            f"Of {len(chosen)} points, the lowest, middle and highest channel of each mode and the worst are shown."
        )
        chosen = _representative(record, chosen)
    if any(map(_is_notched, chosen)):
        notes.append("A notch in a spectrum is where the sweep met a gap between bursts.")
    if any(len(used(point)) < len(point.traces) for point in chosen):
        notes.append("Sweeps that gave no figure are kept in the record, and are not shown.")
    blocks: list[Block] = [Paragraph(" ".join(notes))]
    for point in chosen:
        blocks += _of_point(point, folder)
    return blocks


def draw_ahead(record: Record, folder: Path) -> None:
    """Of a run that is nearly done. Its report finds most of its plots ready."""
    highest_duty(record, folder)
    traces(record, folder)


def _is_notched(point: Point) -> bool:
    has_gaps = (point.duty_percent or 100) < 100
    return has_gaps and any(figure.notched for figure in point.figures)


def _of_point(point: Point, folder: Path) -> list[Block]:
    """An instrument's own screen stands beside the plot of the same trace."""
    with_screens: list[Picture] = []
    alone: list[Picture] = []
    missing: list[Block] = []
    for trace in used(point):
        drawn, screen = plot(folder, trace, point.label, point), _screen(folder, trace, point)
        if not drawn:
            missing.append(Paragraph(f"{trace.file} is changed or missing, and is not plotted."))
        if trace.screenshot and not screen:
            missing.append(Paragraph(_why_no_screen(folder, trace.screenshot)))
        if drawn and screen:
            with_screens += [drawn, screen]
        else:
            alone += filter(None, [drawn, screen])
    return [Heading(point.label), *missing, *gallery([*with_screens, *alone])]


def _screen(folder: Path, trace: StoredTrace, point: Point) -> Picture | None:
    if not trace.screenshot:
        return None
    caption = f"{words.title(trace.name, point)}: the instrument's own screen. Its levels are without the path loss."
    return photographs.prepared(read_stored(folder, trace.screenshot), caption)


def _why_no_screen(folder: Path, screenshot: StoredFile) -> str:
    if read_stored(folder, screenshot) is None:
        return f"The screenshot {screenshot.file} is changed or missing, and is not shown."
    kind = Path(screenshot.file).suffix.removeprefix(".").upper()
    return (
        f"The instrument's screen is kept with the record as {screenshot.file}. This {kind} file cannot be shown here."
    )


def highest_duty(record: Record, folder: Path) -> list[Block]:
    """The zero-span plot of each radio and PHY, where its duty cycle is highest."""
    modes = defaultdict(list)
    for point in record.points:
        if point.marks:
            modes[point.radio, point.phy].append(point)
    drawn = []
    for points in modes.values():
        highest = max(points, key=lambda point: point.duty_percent or 0)
        if trace := _timed(highest):
            drawn.append(plot(folder, trace, highest.label, highest))
    return headed("On-time and period, at the highest duty cycle", gallery(drawn))


def _representative(record: Record, points: list[Point]) -> list[Point]:
    modes: dict[tuple[str, str | None], dict[float, Point]] = defaultdict(dict)
    strongest = {}
    for point in sorted(points, key=_level_dbm):  # of several power settings, the strongest is kept
        modes[point.radio, point.phy][point.frequency_mhz] = point
        strongest[point.radio] = point
    chosen = list(strongest.values())
    for channels in modes.values():
        chosen += _low_middle_high(channels)
    for result in _least_margins(record):
        if worst := modes[result.radio, result.phy].get(result.frequency_mhz or 0):
            chosen.append(worst)
    keys = {point.key for point in chosen}
    return [point for point in points if point.key in keys]


def _level_dbm(point: Point) -> float:
    return -math.inf if point.level_dbm is None else point.level_dbm


def _low_middle_high(channels: dict[float, Point]) -> list[Point]:
    ordered = [channels[mhz] for mhz in sorted(channels)]
    middles = ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2]
    return [ordered[0], max(middles, key=lambda point: len(point.traces)), ordered[-1]]


def _least_margins(record: Record) -> list[Result]:
    """Of each radio, under each rule set."""
    decisive = [result for result in record.results if result.decisive and result.margin_db is not None]
    widest_first = sorted(decisive, key=lambda result: result.margin_db or 0, reverse=True)
    return list({(result.rules, result.radio): result for result in widest_first}.values())


def plot(folder: Path, trace: StoredTrace, subject: str, point: Point | None = None) -> Picture | None:
    from station.report import trace_plots  # it needs numpy, which declared figures do not

    data = read_stored(folder, trace)
    if data is None:
        return None
    if point:
        svg = trace_plots.of_point(data, trace, point, is_timed=trace is _timed(point))
    else:
        svg = trace_plots.of_attempt(data, trace)
    if not svg:
        return None
    caption = words.lines(f"{words.title(trace.name, point)}: {subject}", sweep_in_brief(trace), between=". ")
    return drawing(svg, f"{caption}.")


def _timed(point: Point) -> StoredTrace | None:
    """The trace that the marks belong to: the analyzer's, where a meter took one too."""
    in_time = [trace for trace in point.traces if trace.name == "zero-span"]
    return min(reversed(in_time), key=lambda trace: trace.instrument == "meter", default=None)


def drawing(svg: str, caption: str) -> Picture:
    return Picture(svg.encode(), "svg", chart.WIDTH / chart.HEIGHT, caption)
