"""The order of a run: set the bench up, then take each missing point, its conducted tests and its meter check."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from instruments.errors import InstrumentError
from station.bench.open_bench import OpenBench
from station.config.bench import Measuring
from station.display import printable
from station.errors import BenchError
from station.findings import Finding
from station.measure.step import Step
from station.record.journal import Journal
from station.run.loop.connecting import Connector
from station.run.loop.keeper import Keeper
from station.run.preloading import preload_for_measuring, preload_for_the_result

if TYPE_CHECKING:
    from station.measure.draft import Draft
    from station.run.loop.attempts import Attempts
    from station.run.loop.sweeping import ConductedTests

_ENDED_BY_RESET = "The EUT was reset to end each test, and the instrument showed that the signal had gone."
_NOT_LOOKED = "The end of the last transmission was not verified with an instrument."


class StepLoop:
    def __init__(self, open_bench: OpenBench, journal: Journal, steps: Sequence[Step]) -> None:
        self._open_bench = open_bench
        self._steps = {step.blank_point().key: step for step in steps}
        self._has_tests = any(step.tests for step in steps)
        self._keeper = Keeper(open_bench, journal, self._steps.keys())
        self._connector = Connector(open_bench, self._keeper)

    @property
    def done(self) -> int:
        return self._keeper.done

    def run(self, left_on: bool) -> None:
        """`left_on`: an earlier sitting ended without knowing that the transmitter was off."""
        points = self._keeper.journal.points
        measured = [step for key, step in self._steps.items() if key in points]
        missing = [step for key, step in self._steps.items() if key not in points]
        unchecked = self._unchecked()
        due = missing + self._unswept() + unchecked
        if unchecked and self._open_bench.settings.splitter is None:  # an earlier sitting found that there is none
            self._open_bench.may_have_splitter = False
        try:
            preload_for_measuring(self._open_bench.settings)
            self._connector.take_over_transmitter(left_on, measured, due)
            if due:
                self._take(missing, due)
            self._look_last()
        finally:
            self._keeper.settle()

    def _set_up(self, due: Sequence[Step]) -> "Attempts":
        with self._open_bench.stop_switch.shielded():  # an import that a signal cuts short may raise anything
            from station.run.loop.attempts import Attempts  # it loads numpy, which the EUT's set-up need not wait for

        attempts = Attempts(self._open_bench, self._keeper, self._connector)
        attempts.make(lambda _: None, due[0], None)
        self._connector.require_fit_instruments(due)
        if self._has_tests:
            self._tests.announce()
        return attempts

    def _take(self, missing: Sequence[Step], due: Sequence[Step]) -> None:
        attempts = self._set_up(due)
        with self._open_bench.stop_switch.shielded():
            from station.run.loop.taking import Taker

        keeper, points = self._keeper, self._keeper.journal.points
        taker = Taker(self._open_bench, keeper)
        for step, following in zip(missing, [*missing[1:], None], strict=False):
            self._cable_to("analyzer")
            keeper.keep(attempts.make(partial(taker.measure, following=following), step, step.blank_point()))
            preload_for_the_result(self._open_bench.watcher)
            if following is None or step.manual or following.manual:  # what comes next reads the point, or prompts
                keeper.wait()
            if step.manual and step.tests:  # now, so that nobody has to start the radio twice
                attempts.make(self._sweep, step, points[step.blank_point().key])
            if not self._open_bench.transmitter.carries_on_to(following):
                self._see_ended()
        for step in self._unswept():
            self._cable_to("analyzer")
            attempts.make(self._sweep, step, points[step.blank_point().key])
            self._see_ended()
        for step in self._unchecked():
            self._cable_to("meter")
            keeper.keep(attempts.make(taker.check_later, step, points[step.blank_point().key]))
            keeper.wait()
            self._see_ended()

    @cached_property
    def _tests(self) -> "ConductedTests":
        with self._open_bench.stop_switch.shielded():
            from station.run.loop.sweeping import ConductedTests

        return ConductedTests(self._open_bench, self._keeper.journal, list(self._steps.values()))

    def _unswept(self) -> list[Step]:
        if not self._has_tests:
            return []
        return self._tests.unfinished()

    def _unchecked(self) -> list[Step]:
        points = self._keeper.journal.points
        return [
            step
            for key, step in self._steps.items()
            if key in points and self._open_bench.wants_meter(step) and "meter" not in points[key].path_loss_db
        ]

    def _cable_to(self, role: Measuring) -> None:
        if len(self._open_bench.settings.connections) > 1 and not self._open_bench.may_have_splitter:
            self._open_bench.cable_to(role)

    def _sweep(self, draft: "Draft") -> None:
        self._tests.sweep(draft, self._keeper.add_finding)
        if not draft.step.manual:  # within the attempt, since the end may show that the EUT had rebooted
            self._open_bench.transmitter.stop()

    def _see_ended(self) -> None:
        """After the point is kept, so that Ctrl-C at the prompt to stop a radio loses nothing."""
        open_bench = self._open_bench
        open_bench.transmitter.stop()
        if open_bench.transmitter.irregular_end:
            open_bench.require_silence()
            self._note_irregular_end()

    def _look_last(self) -> None:
        """The points stand whatever this shows: it decides only what is said of the transmitter."""
        try:
            self._open_bench.confirm_silence()
        except (BenchError, InstrumentError) as error:
            message = f"The end of the test was confirmed, but no instrument could look for the signal. {error}"
            self._keeper.add_finding(Finding("silence-not-checked", printable(message), "note", _NOT_LOOKED))
        self._note_irregular_end()

    def _note_irregular_end(self) -> None:
        transmitter = self._open_bench.transmitter
        if transmitter.irregular_end and not transmitter.still_heard:
            message = f"{transmitter.irregular_end} The instrument showed that the signal had gone."
            self._keeper.add_finding(Finding("ended-by-reset", printable(message), "note", _ENDED_BY_RESET))
        transmitter.irregular_end = None
