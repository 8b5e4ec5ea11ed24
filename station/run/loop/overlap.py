"""Over neighbouring channels, works through the pause that the EUT's link needs between two tests.

Such points take the same sweeps. So these are taken at once, and the test is ended. While the link pauses, the traces
are analysed and the analyzer is set for the next point. A wrong guess costs only time.
"""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from instruments.errors import InstrumentError
from instruments.roles import Analyzer, SetsAhead, Sweep, Trace
from station.bench.open_bench import OpenBench
from station.errors import BenchError
from station.measure.analyzer.probe import Acquire
from station.measure.draft import Draft
from station.run.preloading import preload_for_the_result
from station.units import dbm_to_mw, mw_to_dbm

_ALIKE_DB = 0.25
_LONGEST_GUESS_S = 0.2  # of sweeping; beside more, the pause is not worth the risk of a needless sweep
_ROOMY_S = 0.05  # a sweep that leaves time for other work
_RESTART_S = 0.03  # about as long as a test has run when its first sweep ends


class _Outline(NamedTuple):
    """Enough of a trace to show that the signal faltered in it."""

    top_dbm: float
    mean_dbm: float

    def is_like(self, other: "_Outline") -> bool:
        return abs(self.top_dbm - other.top_dbm) <= _ALIKE_DB and abs(self.mean_dbm - other.mean_dbm) <= _ALIKE_DB


@dataclass(frozen=True)
class _Taken:
    sweep: Sweep  # as asked for
    trace: Trace

    @cached_property
    def outline(self) -> _Outline:
        mean_mw = float(dbm_to_mw(self.trace.levels_dbm).mean())
        return _Outline(float(self.trace.levels_dbm.max()), mw_to_dbm(mean_mw))


class Overlap:
    """Stands between one point's measurement and the analyzer. `last` is that of the point before."""

    def __init__(self, draft: Draft, analyzer: Analyzer, open_bench: OpenBench, last: "Overlap | None") -> None:
        self._draft, self._step = draft, draft.step
        self._analyzer, self._open_bench = analyzer, open_bench
        self._expected: list[Sweep] = []
        self._expected_outline: _Outline | None = None  # of the last trace
        self._ahead: deque[_Taken] = deque()
        self._used: list[_Taken] = []
        self._has_ended = False
        self._fault: InstrumentError | None = None  # of a sweep taken ahead, or of the end that followed
        if last is not None and last._used and self._step.is_next_to(last._step):
            shift_hz = self._step.frequency_hz - last._step.frequency_hz
            self._expected = [replace(each.sweep, center_hz=each.sweep.center_hz + shift_hz) for each in last._used]
            self._expected_outline = last._used[-1].outline

    def set_ahead(self) -> None:
        """Before the test is started."""
        if self._expected and isinstance(self._analyzer, SetsAhead):
            self._analyzer.set_ahead(self._expected[0])

    @contextmanager
    def measuring(self, *, may_end: bool) -> Iterator[Acquire]:
        """With the test just started. `may_end`: nothing needs the signal, or the screen, once the sweeps are taken."""
        self._ahead, self._used, self._has_ended = deque(), [], False
        sweeping_s = sum(sweep.time_s * sweep.count for sweep in self._expected)
        try:
            if may_end and not self._step.with_bandwidth and 0 < sweeping_s <= _LONGEST_GUESS_S:
                self._sweep_ahead()
        except InstrumentError as fault:
            self._fault = fault
        try:
            yield self._acquire
        except BenchError:
            self._raise_any_fault()
            raise
        self._raise_any_fault()

    def _acquire(self, sweep: Sweep) -> Trace:
        if self._ahead and self._ahead[0].sweep == sweep:
            taken = self._ahead.popleft()
        else:
            self._ahead.clear()
            taken = _Taken(sweep, self._acquire_now(sweep))
        self._used.append(taken)
        return taken.trace

    def _sweep_ahead(self) -> None:
        for sweep in self._expected:
            self._ahead.append(_Taken(sweep, self._analyzer.acquire(sweep)))
            self._open_bench.stop_switch.checkpoint()
        # A signal that has faltered stays as it is for a closer look, since a new start would mend it.
        if self._expected_outline and self._ahead[-1].outline.is_like(self._expected_outline):
            self._has_ended = True
            self._open_bench.transmitter.stop()

    def _raise_any_fault(self) -> None:
        """Only once the traces before it are in the draft: they are its evidence, and show what to listen for."""
        if self._fault is not None:
            raise self._fault

    def _acquire_now(self, sweep: Sweep) -> Trace:
        self._raise_any_fault()
        if self._has_ended:
            self._has_ended = False
            self._draft.add_eut_notes(self._open_bench.transmitter.start(self._step))
            time.sleep(_RESTART_S)
        if sweep.time_s * sweep.count > _ROOMY_S:
            preload_for_the_result(self._open_bench.watcher)
        return self._analyzer.acquire(sweep)
