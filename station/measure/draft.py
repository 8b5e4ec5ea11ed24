"""A point while it is being measured, with the traces that will be its evidence."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Literal, TypeVar

import numpy as np

from instruments.roles import Screenshot, Started
from station.analysis.bursts import Bursts, find_bursts
from station.config.bench import Measuring
from station.findings import Finding
from station.measure.results import PointFields, Result
from station.measure.step import Step
from station.record.journal import Files
from station.record.point import Facts, Point, StoredFile, StoredTrace
from station.record.traces import encode_trace
from station.units import Array, dbm_to_mw

_NOTHING_DBM = -250.0
_Kind = TypeVar("_Kind", bound=Result)


@dataclass(frozen=True, eq=False)
class Capture:
    name: str
    instrument: Measuring
    x: Array
    x_unit: Literal["Hz", "s"]
    levels_dbm: Array  # at the instrument
    settings: dict[str, float | str | None]
    noise_dbm: float = _NOTHING_DBM  # the highest that noise reaches, where the instrument shows that
    settle_s: float = 0
    peak_dbm: float = _NOTHING_DBM  # where the instrument reads one between the points
    screenshot: Screenshot | None = None

    @property
    def signal_dbm(self) -> Array:
        return np.where(self.levels_dbm > self.noise_dbm, self.levels_dbm, _NOTHING_DBM)

    def bursts(self, on_mw: float | None = None) -> Bursts:
        return find_bursts(dbm_to_mw(self.signal_dbm), self.step, on_mw=on_mw, settle_s=self.settle_s)

    @property
    def step(self) -> float:
        return float(self.x[1] - self.x[0])

    @property
    def top_dbm(self) -> float:
        return float(np.max(self.levels_dbm))

    def setting(self, name: str) -> float:
        return float(self.settings[name] or 0)


@dataclass
class Draft:
    step: Step
    point: Point
    captures: list[Capture] = field(default_factory=list)
    _results: list[Result] = field(default_factory=list, init=False)

    def add(self, *results: Result) -> None:
        """A later result replaces an earlier one's figures; findings add up."""
        for result in results:
            self._results.append(result)
            point, facts = self.point, self.point.known_facts
            if result.shortfall_db > facts.level_doubt_db:
                facts = facts.model_copy(update={"level_doubt_db": result.shortfall_db})
            if result.burst_shortfall_db > facts.burst_doubt_db:
                facts = facts.model_copy(update={"burst_doubt_db": result.burst_shortfall_db})
            gathered: PointFields = {
                "methods": point.methods | result.methods(),
                "findings": tuple(dict.fromkeys(point.findings + result.findings)),
                "facts": facts,
            }
            self._fill(result.fields() | gathered)
            for figure in result.figures:
                self.point = self.point.with_figure(figure)

    def add_eut_notes(self, started: Started) -> None:
        self.add(Result(findings=tuple(Finding("eut-note", note) for note in started.notes)))

    def start_again(self) -> None:
        self.point, self.captures, self._results = self.step.blank_point(), [], []

    def note(self, **facts: float | str | None) -> None:
        """Sets fields of the point's `Facts`."""
        self._fill({"facts": Facts.model_validate(dict(self.point.known_facts, **facts))})

    def latest(self, kind: type[_Kind]) -> _Kind | None:
        """For a measurement that builds on an earlier one."""
        return next((result for result in reversed(self._results) if isinstance(result, kind)), None)

    def add_path_loss(self, instrument: Measuring | Literal["export"], loss_db: float) -> None:
        self._fill({"path_loss_db": self.point.path_loss_db | {instrument: loss_db}})

    def _fill(self, fields: PointFields) -> None:
        self.point = self.point.model_copy(update=fields)

    def rename(self, capture: Capture, name: str) -> None:
        """Says which of several tries a result came from."""
        self.captures[self.captures.index(capture)] = replace(capture, name=name)

    def set_aside(self, *names: str) -> None:
        """No result will come from the traces of these names that were taken so far."""
        for capture in list(self.captures):
            if capture.name in names:
                self.rename(capture, "search")

    def stored(self, files: Files, loss_db: Callable[[Measuring, float], float]) -> tuple[StoredTrace, ...]:
        point = self.point
        about = "-".join(filter(None, [f"{point.frequency_mhz:g}MHz", point.phy]))
        return tuple(
            StoredTrace(
                **dict(files.trace(capture.name, encode_trace(capture.x, capture.x_unit, capture.levels_dbm), about)),
                instrument=capture.instrument,
                x_unit=capture.x_unit,
                path_loss_db=loss_db(capture.instrument, point.frequency_mhz),
                settings=capture.settings,
                screenshot=_stored_screenshot(files, capture, about),
            )
            for capture in self.captures
        )

    def finished(self, traces: tuple[StoredTrace, ...]) -> Point:
        self._fill({"traces": self.point.traces + traces, "measured_at": datetime.now(UTC)})
        return Point.model_validate(dict(self.point))


def _stored_screenshot(files: Files, capture: Capture, about: str) -> StoredFile | None:
    if capture.screenshot is None:
        return None
    return files.picture(capture.name, capture.screenshot.data, about, capture.screenshot.format)
