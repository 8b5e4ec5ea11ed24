"""Measures one step on one instrument, with the transmitter already on."""

from collections.abc import Callable, Iterable
from typing import Protocol

from instruments.eut.wired import NOT_AT_MAXIMUM
from instruments.roles import Analyzer, PowerMeter, Started
from station.config.bench import Bench, Measuring
from station.errors import BenchError
from station.measure.analyzer.camera import Camera
from station.measure.analyzer.point import measure_on_analyzer
from station.measure.analyzer.probe import Acquire, Probe
from station.measure.draft import Draft
from station.measure.first_release import with_facts
from station.measure.judging import judged
from station.measure.level import require_signal, stated_levels
from station.measure.meter.alone import measure_on_meter
from station.measure.meter.cross_check import check_analyzer
from station.measure.meter.sensor import Sensor, idle_dbm
from station.measure.results import ReportedLevel
from station.measure.step import Step
from station.measure.waiting import Waiting, unwatched
from station.record.point import Point
from station.units import dbm_to_mw, mw_to_dbm

_FALL_DB = 10  # of the meter's reading, once the test has ended


class OpenInstruments(Protocol):
    """What measuring needs of a bench. An instrument may be opened afresh between two points."""

    bench: Bench
    analyzer: Analyzer | None
    meter: PowerMeter | None

    def loss_db(self, role: Measuring, frequency_mhz: float) -> float: ...

    def highest_dbm(self, step: Step, eut_maximum_dbm: float | None) -> float: ...


class PointMeasurer:
    """One for each run. `checkpoint` is called around each reading, and raises if the run is to stop."""

    def __init__(
        self, instruments: OpenInstruments, checkpoint: Callable[[], None], waiting: Waiting = unwatched
    ) -> None:
        self._instruments = instruments
        self._checkpoint = checkpoint
        self._waiting = waiting
        self._seen_traces: set[bytes] = set()
        settings = instruments.bench.analyzer
        self._camera = Camera(is_wanted=settings is not None and settings.screenshots)

    def measure(
        self,
        role: Measuring,
        draft: Draft,
        started: Started,
        eut_maximum_dbm: float | None,
        acquire: Acquire | None = None,
    ) -> None:
        instruments, step = self._instruments, draft.step
        loss_db = self._take_loss(role, draft)
        draft.add(ReportedLevel(started.reported_dbm))
        draft.add_eut_notes(started)
        draft.note(eut_maximum_dbm=_stated_maximum_dbm(step, started, eut_maximum_dbm))
        timing = None if step.spread else started.timing
        worst_dbm = instruments.highest_dbm(step, eut_maximum_dbm)
        if role == "analyzer" and instruments.analyzer is not None:
            likely_dbm = max((each.dbm for each in stated_levels(draft.point, step, None)), default=worst_dbm)
            probe = Probe(
                instruments.analyzer,
                draft,
                loss_db,
                likely_dbm,
                worst_dbm,
                self._seen_traces,
                self._checkpoint,
                self._camera,
                self._waiting,
                acquire,
            )
            measure_on_analyzer(probe, timing)
        elif instruments.meter is not None:
            sensor = Sensor(instruments.meter, draft, loss_db, self._checkpoint, worst_dbm, self._waiting)
            draft.add(*measure_on_meter(sensor, timing))
        require_signal(draft.point, step)
        draft.point = judged(draft.point, step, instruments.bench.eut)

    def cross_check(self, draft: Draft, measured: Iterable[Point]) -> None:
        """Adds the meter's reading to a point that the analyzer has measured."""
        meter = self._instruments.meter
        assert meter is not None
        points = [draft.point]
        if draft.step.spread:  # the meter hears all of the radio's channels at once
            points = [each for each in measured if each.mode == draft.point.mode]
        average_mw = sum(dbm_to_mw(point.average_dbm) for point in points if point.average_dbm is not None)
        draft.point = with_facts(draft.point, draft.step)  # a resumed run may be one of the first release
        sensor = Sensor(
            meter, draft, self._take_loss("meter", draft), self._checkpoint, draft.point.level_dbm, self._waiting
        )
        draft.add(*check_analyzer(sensor, mw_to_dbm(float(average_mw))))
        draft.point = judged(draft.point, draft.step, self._instruments.bench.eut)

    def require_meter_falls(self, point: Point) -> None:
        """With the EUT off again. A steady level repeats itself, so only this can tell a stale reading."""
        meter = self._instruments.meter
        assert meter is not None and point.average_dbm is not None
        level_dbm = idle_dbm(meter, point.frequency_mhz * 1e6)
        if level_dbm > max(point.average_dbm - point.path_loss_db["meter"] - _FALL_DB, meter.limits.min_input_dbm):
            raise BenchError(
                "stale-reading",
                f"The meter still reads {level_dbm:.1f} dBm after the test has ended. Its reading is stale, or the "
                "EUT or another source is still transmitting. Power-cycle both.",
            )

    def _take_loss(self, role: Measuring, draft: Draft) -> float:
        loss_db = self._instruments.loss_db(role, draft.point.frequency_mhz)
        draft.add_path_loss(role, loss_db)
        return loss_db


def _stated_maximum_dbm(step: Step, started: Started, eut_maximum_dbm: float | None) -> float | None:
    """The level that an EUT reports is its maximum only if it was asked for that, and could be."""
    answers_dbm = [eut_maximum_dbm]
    if step.transmission.power_dbm is None and NOT_AT_MAXIMUM not in started.notes:
        answers_dbm.append(started.reported_dbm)
    return max((dbm for dbm in answers_dbm if dbm is not None), default=None)
