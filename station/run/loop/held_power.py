"""Lets a sweep over neighbouring channels set the EUT's maximum once, for as long as the readings show that it holds.

The setting is otherwise sent for each test, since a silent reboot would undo it. That costs a pause on the two-wire
link. Here the reading guards against the reboot instead.
"""

from collections.abc import Callable

from station.bench.transmitter import Transmitter
from station.errors import BenchError
from station.findings import Finding
from station.measure.draft import Draft
from station.measure.results import Result
from station.measure.step import Step
from station.record.point import Point

_HELD_DB = 0.25  # under any step of power, and over the slope between two neighbours
_RETAKEN_FACT = "The level had fallen since the channel before, and came back when the test was started afresh."
_RETAKEN = Finding("retaken", f"{_RETAKEN_FACT} Check the EUT's supply and the cable.", "note", _RETAKEN_FACT)


class HeldPower:
    def __init__(self) -> None:
        self._last: Draft | None = None
        self._has_fallen = False

    def measure(self, draft: Draft, transmitter: Transmitter, read: Callable[[Draft], None]) -> None:
        """`read` starts the test and measures it. After one fall, every test gets its setting again."""
        last, self._last = self._last, None
        if last is None or self._has_fallen or not _follows(draft.step, last.step) or not transmitter.hold_power():
            read(draft)
        elif not (_is_heard(draft, read) and _is_as_high(draft.point, last.point)):
            self._has_fallen = True
            draft.start_again()
            read(draft)
            if _is_as_high(draft.point, last.point):
                draft.add(Result(findings=(_RETAKEN,)))
        self._last = draft


def _follows(step: Step, last: Step) -> bool:
    return step.transmission.power_dbm is None and step.is_next_to(last)


def _is_heard(draft: Draft, read: Callable[[Draft], None]) -> bool:
    try:
        read(draft)
    except BenchError as error:
        if error.code not in ("weak-signal", "no-signal"):
            raise
        return False
    return True


def _is_as_high(point: Point, last: Point) -> bool:
    return point.level_dbm is not None and last.level_dbm is not None and point.level_dbm >= last.level_dbm - _HELD_DB
