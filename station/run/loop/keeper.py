"""Puts what a run finds on disk. A point is saved while the next is measured, and only then shown as done."""

import threading
from collections.abc import Set
from contextlib import suppress
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from station.bench.open_bench import OpenBench, as_finding
from station.errors import BenchError
from station.findings import Finding
from station.record.journal import Journal
from station.record.model import Attempt
from station.run.preloading import draw_ahead

if TYPE_CHECKING:
    from station.measure.draft import Draft

_YIELD_S = 0.006  # by which time the next sweep has begun, so that the saving does not hold it up


class Keeper:
    def __init__(self, open_bench: OpenBench, journal: Journal, planned: Set[object]) -> None:
        """`planned` holds the key of each point that the run is to measure."""
        self._open_bench, self._journal, self._planned = open_bench, journal, planned
        self._keeping: threading.Thread | None = None
        self._is_awaited = threading.Event()
        self._fault: BaseException | None = None

    @property
    def journal(self) -> Journal:
        """With every point in it that has been handed over."""
        self.wait()
        return self._journal

    @property
    def done(self) -> int:
        self.wait()
        return self._count_done()

    def keep(self, draft: "Draft") -> None:
        self.wait()
        self._is_awaited.clear()
        with self._open_bench.stop_switch.shielded():
            # An executor would refuse the work once a program's main thread has ended.
            keeping = threading.Thread(target=self._store, args=(draft,), name="station-keeper")
            keeping.start()
            self._keeping = keeping

    def wait(self) -> None:
        """Once a point could not be kept this always raises, so that no run ends as complete without it."""
        self.settle()
        if self._fault is not None:
            raise self._fault

    def settle(self) -> None:
        if self._keeping is not None:
            with self._open_bench.stop_switch.shielded():
                self._is_awaited.set()
                self._keeping.join()

    def add_finding(self, finding: Finding) -> None:
        findings = self.journal.head.findings
        if finding not in findings:
            with self._open_bench.stop_switch.shielded():
                self.journal.update(findings=(*findings, finding))

    def keep_attempt(self, draft: "Draft | None", error: Exception) -> None:
        found = as_finding(error)
        attempt = Attempt(at=datetime.now(UTC), code=found.code, message=found.message)
        if draft:
            place = draft.point.model_dump(include={"radio", "frequency_mhz", "phy"})
            traces = draft.stored(self.journal.files, self._open_bench.instruments.loss_db)
            attempt = attempt.model_copy(update=place | {"traces": traces})
        with self._open_bench.stop_switch.shielded(), suppress(BenchError):  # a full disk must not hide the fault
            self.journal.add_attempt(attempt)

    def _store(self, draft: "Draft") -> None:
        self._is_awaited.wait(_YIELD_S)
        try:
            point = draft.finished(draft.stored(self._journal.files, self._open_bench.instruments.loss_db))
            self._journal.add_point(point)
            self._open_bench.watcher.measured(point, self._count_done(), len(self._planned))
        except BaseException as fault:
            self._fault = fault
            return
        if self._count_done() == len(self._planned) - 1:
            draw_ahead(self._journal.record, self._journal.folder)

    def _count_done(self) -> int:
        return len(self._planned & self._journal.points.keys())
