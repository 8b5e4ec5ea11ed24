"""A run on a bench, from its folder to its report, whether new or resumed."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from instruments.roles import Operator
from instruments.traffic import TrafficLog
from station.bench.equipment import CALIBRATION_EXPIRED, overdue
from station.bench.locks import holding, holding_bench
from station.bench.open_bench import OpenBench, as_finding
from station.bench.stopping import StopSwitch
from station.bench.watcher import Watcher
from station.config.bench import Bench
from station.config.loss import describe_path
from station.config.plan import Plan
from station.errors import BenchError, InputError
from station.exposure.validation import validate
from station.findings import Finding
from station.measure.step import Step
from station.record.folder import damage
from station.record.journal import Files, Journal, recover, save_record
from station.record.model import Record
from station.record.point import Point
from station.report import DEFAULT_NAMES
from station.run.case import build_case
from station.run.closing import MAY_BE_TRANSMITTING, completed, unfinished, write_report
from station.run.exports import exported_points
from station.run.loop.step_loop import StepLoop
from station.run.opening import blank_record, folder_for
from station.run.outcome import Run, require_evidence
from station.run.resuming import (
    bench_as_it_is_now,
    reopened,
    require_same_bench,
    require_unedited,
    with_same_sample,
)
from station.run.steps import steps_of
from station.run.virtual import reachable, resumed_scenario, stored_scenario

if TYPE_CHECKING:
    from station.run.virtual import AnyBench

_REPORT = DEFAULT_NAMES["html"]
_UNDER_WAY = Finding("interrupted", "It is still going, or it was killed. `station resume` finishes a killed run.")


@dataclass(frozen=True)
class Runner:
    stop_switch: StopSwitch = field(default_factory=StopSwitch)
    watcher: Watcher = field(default_factory=Watcher)
    allow_expired_calibration: bool = False

    def preview(self, plan: Plan, source: "AnyBench") -> tuple[Step, ...]:
        """Raises the InputError that `run` would, and touches nothing."""
        with reachable(source, self.stop_switch, self.watcher) as (bench, _):
            return _checked_steps(plan, bench, exported_points(plan, Files().trace))

    def run(self, plan: Plan, source: "AnyBench", out: Path | None = None, runs: Path = Path("runs")) -> Run:
        with reachable(source, self.stop_switch, self.watcher) as (bench, operator):
            files = Files()
            record = blank_record(plan, files)
            steps = _checked_steps(plan, bench, record.points)
            folder = folder_for(plan, out, runs)
            journal = Journal(folder, _on_bench(record, source, bench, files), files)
            with ExitStack() as held:
                try:
                    held.enter_context(_holding_folder(folder))
                except BenchError as fault:
                    return _put_away(journal, steps, as_finding(fault))
                return self._carry_out(journal, bench, operator, steps)

    def resume(self, folder: Path, source: "AnyBench | None" = None) -> Run:
        """`source` replaces the stored bench, for instruments that have moved to other addresses."""
        with _holding_folder(folder):
            record = recover(folder)
            if record.status == "complete" or record.bench is None:
                require_evidence(folder, record)
                if not (folder / _REPORT).exists():
                    write_report(folder, record)
                return Run(folder, record)
            try:
                return self._go_on(folder, record, source)
            except InputError as error:
                if record.transmitter == "unconfirmed":
                    raise InputError(f"{error}\n{MAY_BE_TRANSMITTING.message}") from None
                raise

    def _go_on(self, folder: Path, record: Record, given: "AnyBench | None") -> Run:
        assert record.bench is not None
        require_unedited(folder, record)
        if given is None and not record.scenario and (given := bench_as_it_is_now(record)):
            self.watcher.status(f"{record.bench_file} has changed since the run began.", lasting=True)
        source = given or record.bench
        if given is None and record.scenario:
            source = resumed_scenario(record.scenario)
        with reachable(source, self.stop_switch, self.watcher) as (bench, operator):
            files, record = Files(folder), reopened(folder, record)
            require_same_bench(record, bench)
            steps = steps_of(record.plan, bench)
            record = with_same_sample(record, self.watcher)
            for finding in damage(folder, record):
                self.watcher.status(finding.message, lasting=True)
            if given is not None:
                record = _on_bench(record, given, bench, files)
            return self._carry_out(Journal(folder, record, files), bench, operator, steps)

    def _carry_out(self, journal: Journal, bench: Bench, operator: Operator, steps: Sequence[Step]) -> Run:
        folder, stop_switch = journal.folder, self.stop_switch
        left_on = journal.head.transmitter

        def work() -> None:
            with stop_switch.shielded():
                with suppress(OSError):  # or a kill could leave the last sitting's report beside this one's record
                    (folder / _REPORT).unlink()
                journal.update(status="interrupted", error=_UNDER_WAY, finished=None, transmitter="unconfirmed")
                held.enter_context(holding_bench(bench, f"the run in {folder.resolve()}"))
            sequence = StepLoop(open_bench, journal, steps)
            self.watcher.began(folder, sequence.done, len(steps))
            for line in _path_lines(bench, steps):
                self.watcher.mention(line)
            self._require_calibration(journal, bench)
            sequence.run(left_on == "unconfirmed")

        with stop_switch.catching_signals():
            try:
                traffic = journal.open_traffic()
            except BenchError as fault:
                return _put_away(journal, steps, as_finding(fault))
            with suppress(OSError), traffic, ExitStack() as held:  # closing a log on a full disk raises
                open_bench = OpenBench(bench, TrafficLog(traffic), operator, stop_switch, self.watcher)
                error = open_bench.carry_out(work)
            state = open_bench.transmitter.state
            if state == "not-used":
                state = left_on
            with suppress(BenchError):
                journal.note(transmitter=state)
            return _put_away(journal, steps, error)

    def _require_calibration(self, journal: Journal, bench: Bench) -> None:
        if not (expired := " ".join(overdue(bench).values())):
            return
        others = tuple(finding for finding in journal.head.findings if finding.code != CALIBRATION_EXPIRED)
        if not self.allow_expired_calibration and others == journal.head.findings:
            advice = "Have it calibrated, or go on with --allow-expired-calibration and a finding."
            raise BenchError(CALIBRATION_EXPIRED, f"{expired} {advice}")
        with self.stop_switch.shielded():
            journal.update(findings=(*others, Finding(CALIBRATION_EXPIRED, f"{expired} The operator chose to go on.")))


def _checked_steps(plan: Plan, bench: Bench, exports: Sequence[Point]) -> tuple[Step, ...]:
    """Whatever the engine would refuse at the end is refused now, with stand-ins for the readings."""
    steps = steps_of(plan, bench)
    validate(build_case(plan, [*exports, *(step.blank_point().model_copy(update={"peak_dbm": 0.0}) for step in steps)]))
    return steps


def _path_lines(bench: Bench, steps: Sequence[Step]) -> Iterator[str]:
    """A wrong column or sign is best caught before anything is measured."""
    channels_mhz = sorted({step.transmission.frequency_mhz for step in steps})
    for role, connection in bench.connections.items():
        for part in describe_path(connection.path, channels_mhz):
            if part.file:
                yield f"Path to the {role}: {part}"


def _holding_folder(folder: Path) -> AbstractContextManager[None]:
    return holding(str(folder.resolve()), f"The folder {folder}", "a run")


def _on_bench(record: Record, source: "AnyBench", bench: Bench, files: Files) -> Record:
    bench_file = bench.sources[0].path if bench.sources else None
    update = {
        "bench": bench,
        "bench_file": str(bench_file).encode(errors="replace").decode() if bench_file else None,
        "simulated": record.simulated or bench.simulated,
        "scenario": stored_scenario(source),
        "inputs": (*record.inputs, *(files.input(each.name, each.data) for each in bench.sources)),
    }
    return record.model_copy(update=update)


def _put_away(journal: Journal, steps: Sequence[Step], error: Finding | None) -> Run:
    order = {step.blank_point().key: place for place, step in enumerate(steps)}
    points = tuple(sorted(journal.points.values(), key=lambda point: order.get(point.key, len(order))))
    so_far = journal.record.model_copy(update={"points": points})
    try:
        record = unfinished(so_far, error) if error else completed(so_far)
    except Exception as fault:
        record = unfinished(so_far, as_finding(fault))
    try:
        journal.files.write(journal.folder)
        record = save_record(journal.folder, record)
    except BenchError as fault:
        if record.error is None:
            record = unfinished(so_far, as_finding(fault))
        return Run(journal.folder, record)
    try:
        write_report(journal.folder, record)
    except Exception:  # it must not hide why the run failed, or the transmitter's state
        if record.error is None:
            raise
    return Run(journal.folder, record)
