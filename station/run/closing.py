"""From a run's points to its final record: the radio's duty, the uncertainty, the findings and the verdicts."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from station.analysis.uncertainty import Budget, budget
from station.config.bench import Connection, Uncertainty
from station.config.loading import input_findings
from station.config.plan import Plan
from station.display import listed, significant
from station.errors import BenchError, StationError
from station.exposure import assess
from station.findings import Finding
from station.record.model import Record
from station.record.point import Point
from station.report import dates, render
from station.run.case import build_case
from station.run.checks import checks_of

MAY_BE_TRANSMITTING = Finding(
    "transmitter-unconfirmed",
    "THE EUT MAY STILL BE TRANSMITTING: the end of the test is not confirmed. Switch it off or remove its power.",
    statement="The end of the last transmission was not confirmed.",
)
# What a sitting found out about the bench. Every other finding follows from the points and the plan.
SITTING_CODES = ("not-zeroed", "calibration-expired", "ended-by-reset", "sample-not-confirmed")
_NUMBERS = re.compile(r"[-+]?\d+(\.\d+)?")
_TOLD_APART = 3  # more findings of one kind than this are told by the worst of them


class _FoundAt(NamedTuple):
    point: Point
    finding: Finding


def completed(record: Record) -> Record:
    points = _with_radio_duty(record.plan, record.points)
    record = record.model_copy(update={"points": points})
    record = record.model_copy(update={"checks": checks_of(record)})
    budgets = _budgets(record)
    uncertainty_db = max((each.expanded_db for each in budgets), default=0)
    on_virtual_bench = record.bench is not None and record.bench.simulated
    assessment = assess(build_case(record.plan, points, uncertainty_db, simulated=on_virtual_bench))
    return _closed(
        record.model_copy(update={**vars(assessment), "findings": record.findings, "uncertainty": budgets}),
        "complete",
        None,
        assessment.findings,
    )


def unfinished(record: Record, error: Finding) -> Record:
    return _closed(record, "interrupted" if error.code == "interrupted" else "failed", error, (error,))


def write_report(folder: Path, record: Record) -> None:
    try:
        render(folder, "html", record=record)
    except StationError as error:
        message = f"The record in {folder} is saved, but its report is not. {error} Then use `station report`."
        raise BenchError("disk", message) from error


def _closed(record: Record, status: str, error: Finding | None, findings: Sequence[Finding]) -> Record:
    loudest = [MAY_BE_TRANSMITTING] if record.transmitter == "unconfirmed" else []
    record = record.model_copy(update={"status": status, "error": error, "finished": datetime.now(UTC)})
    found = [*loudest, *_merged(record.points), *findings, *record.findings]
    found += [*input_findings(None, record.bench), *_bench_notes(record), *dates.findings(record)]
    found.sort(key=lambda finding: (finding.severity == "note", finding not in (*loudest, error)))
    return record.model_copy(update={"findings": tuple(dict.fromkeys(found))})


def _with_radio_duty(plan: Plan, points: Sequence[Point]) -> tuple[Point, ...]:
    """One channel of a radio that advertises or hops shows only a share of its duty; a meter sees all of it."""
    spread = {radio.name for radio in plan.radio if radio.measure and radio.measure.spread}
    totals: dict[object, float] = defaultdict(float)
    for point in points:
        totals[point.mode] += point.duty_percent or 0
    whole = []
    for point in points:
        if point.radio not in spread:
            point = _with_worst_window(point)
        elif point.duty_percent and set(point.path_loss_db) != {"meter"}:
            point = point.model_copy(update={"radio_duty_percent": min(100.0, totals[point.mode])})
        whole.append(point)
    return tuple(whole)


def _with_worst_window(point: Point) -> Point:
    if not (point.worst_window_percent and point.worst_window_s):
        return point
    message = (
        f"The duty cycle is not constant, so its worst {significant(point.worst_window_s * 1e3)} ms "
        f"({point.worst_window_percent:.2f} %) stands for it, not its mean ({point.duty_percent:.2f} %)."
    )
    findings = (*point.findings, Finding("duty-not-constant", message, statement=message))
    percent = max(point.worst_window_percent, point.duty_percent or 0, point.radio_duty_percent or 0)
    return point.model_copy(update={"radio_duty_percent": percent, "findings": findings})


def _budgets(record: Record) -> tuple[Budget, ...]:
    """For each instrument that gave a level. An exported trace comes from an analyzer of which nothing is known."""
    connections = record.bench.connections if record.bench else {}
    stated = {role: _uncertainty_of(connection) for role, connection in connections.items()}
    if any(radio.traces for radio in record.plan.radio):
        stated.setdefault("analyzer", Uncertainty())
    return tuple(budget(role, figures.model_dump(exclude_none=True)) for role, figures in stated.items())


def _uncertainty_of(connection: Connection) -> Uncertainty:
    """A path that was calibrated has its own figure, unless the lab states one."""
    parts_db = [part.uncertainty_db for part in connection.path if part.uncertainty_db is not None]
    if connection.uncertainty.path_db is not None or not parts_db or len(parts_db) < len(connection.path):
        return connection.uncertainty
    return connection.uncertainty.model_copy(update={"path_db": math.hypot(*parts_db)})


def _merged(points: Sequence[Point]) -> Iterator[Finding]:
    """One finding for what was found at many points."""
    kinds: dict[tuple[str, str, str], list[_FoundAt]] = defaultdict(list)
    for point in points:
        for finding in point.findings:
            kinds[point.radio, finding.code, _NUMBERS.sub("", finding.message)].append(_FoundAt(point, finding))
    counts = Counter(point.radio for point in points)
    for (radio, _, _), found in kinds.items():
        worst, finding = max(found, key=lambda each: each.point.shortfall_db)
        if all(other == finding for _, other in found):
            where = radio if len(found) == counts[radio] > 1 else listed(point.label for point, _ in found)
            yield _placed(finding, where)
        elif len(found) <= _TOLD_APART:
            yield from (_placed(each, point.label) for point, each in found)
        else:
            yield _placed(finding, f"{worst.label}, and {len(found) - 1} more points alike")


def _placed(finding: Finding, where: str) -> Finding:
    finding = replace(finding, message=f"{where}: {finding.message}")
    if finding.statement:
        finding = replace(finding, statement=f"{where}: {finding.statement}")
    return finding


def _bench_notes(record: Record) -> Iterator[Finding]:
    if record.bench is None or not record.points:
        return
    undated = [f"the {role}" for role, each in record.bench.connections.items() if each.calibration_due is None]
    if undated and not record.simulated:
        yield Finding("no-calibration-date", f"The bench file gives no calibration_due for {listed(undated)}.", "note")
    if record.status == "complete" and (codes := [attempt.code for attempt in record.attempts if attempt.radio]):
        message = f"A point was repeated after a fault ({listed(codes)}). The record keeps every attempt."
        yield Finding("repeated", message, "note")
