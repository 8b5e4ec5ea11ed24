"""Takes one point: starts its test, reads it, checks it with the meter, and ends the test."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

from instruments.errors import InstrumentError
from station.bench.open_bench import OpenBench
from station.errors import BenchError
from station.measure.analyzer.probe import Acquire
from station.measure.draft import Draft
from station.measure.silence import heard_in
from station.measure.step import Step
from station.record.point import Point
from station.run.loop.held_power import HeldPower
from station.run.loop.keeper import Keeper
from station.run.loop.overlap import Overlap


class Taker:
    def __init__(self, open_bench: OpenBench, keeper: Keeper) -> None:
        self._open_bench, self._keeper = open_bench, keeper
        self._role = next(iter(open_bench.settings.connections))
        analyzer = open_bench.settings.analyzer
        self._takes_screenshots = analyzer is not None and analyzer.screenshots
        self._held_power = HeldPower()
        self._overlap: Overlap | None = None

    def measure(self, draft: Draft, following: Step | None) -> None:
        step, transmitter = draft.step, self._open_bench.transmitter
        if (analyzer := self._open_bench.instruments.analyzer) is not None:
            self._overlap = Overlap(draft, analyzer, self._open_bench, self._overlap)
            self._overlap.set_ahead()
        self._held_power.measure(draft, transmitter, self._read)
        others = []
        if step.spread:
            others = [point for key, point in self._keeper.journal.points.items() if key != draft.point.key]
        if self._checks_at_once(step) and (not step.spread or not transmitter.carries_on_to(following)):
            self._check_at_once(draft, [*others, draft.point])
        if not transmitter.carries_on_to(following):
            self._end_test(draft)

    def check_later(self, draft: Draft) -> None:
        self._open_bench.transmitter.start(draft.step)
        self._open_bench.watcher.status(f"Checking {draft.point.label} with the meter")
        self._open_bench.measurer.cross_check(draft, self._keeper.journal.points.values())
        self._open_bench.heard = heard_in(draft, "meter")
        self._end_test(draft)

    def _read(self, draft: Draft) -> None:
        open_bench, step = self._open_bench, draft.step
        started = open_bench.transmitter.start(step)
        open_bench.watcher.status(f"Measuring {draft.point.label}")
        try:
            with self._measuring(step) as acquire:
                open_bench.measurer.measure(self._role, draft, started, open_bench.eut_maximum_dbm(step), acquire)
        finally:
            open_bench.heard = heard_in(draft, self._role)

    def _measuring(self, step: Step) -> AbstractContextManager[Acquire | None]:
        if self._overlap is None:
            return nullcontext()
        return self._overlap.measuring(may_end=not self._takes_screenshots and not self._checks_at_once(step))

    def _checks_at_once(self, step: Step) -> bool:
        return self._open_bench.may_have_splitter and self._open_bench.wants_meter(step)

    def _check_at_once(self, draft: Draft, points: Sequence[Point]) -> None:
        open_bench, before = self._open_bench, draft.point
        try:
            open_bench.measurer.cross_check(draft, points)
        except (BenchError, InstrumentError) as error:
            seen_before = any(point.meter_difference_db is not None for point in self._keeper.journal.points.values())
            if error.code not in ("no-signal", "bad-data") or open_bench.settings.splitter or seen_before:
                raise
            # The bench file does not say, and the meter sees nothing: so there is no splitter.
            draft.point = before
            open_bench.may_have_splitter, open_bench.cabled = False, "analyzer"

    def _end_test(self, draft: Draft) -> None:
        """Before the point is kept, since the end may show that the EUT had rebooted. A person's word shows nothing."""
        if draft.step.manual:
            return
        open_bench = self._open_bench
        open_bench.transmitter.stop()
        if "meter" not in draft.point.path_loss_db:
            return
        try:
            open_bench.measurer.require_meter_falls(draft.point)
        except BenchError:  # a stale reading, unless it falls once the EUT is really off
            open_bench.confirm_silence()
            open_bench.measurer.require_meter_falls(draft.point)
