"""Tries a piece of work on the bench, repeating only what a lost link spoiled, and keeps each failure."""

from collections.abc import Callable

from instruments.errors import EutError, LinkError, ReadingError
from station.bench.open_bench import OpenBench, as_finding
from station.bench.stopping import Stopped
from station.errors import BenchError
from station.measure.draft import Draft
from station.measure.step import Step
from station.record.point import Point
from station.run.loop.connecting import Connector
from station.run.loop.keeper import Keeper

_ATTEMPTS = 3
_PAUSE_S = 0.2  # an instrument that serves one client must first notice that the last has gone


class Attempts:
    def __init__(self, open_bench: OpenBench, keeper: Keeper, connector: Connector) -> None:
        self._open_bench, self._keeper, self._connector = open_bench, keeper, connector

    def make(self, work: Callable[[Draft], None], step: Step, point: Point | None) -> Draft:
        """Without a point, this is the set-up."""
        open_bench = self._open_bench
        for number in range(1, _ATTEMPTS + 1):
            draft = Draft(step, point or step.blank_point())
            try:
                open_bench.stop_switch.checkpoint(_PAUSE_S * (number - 1))
                self._connector.make_ready(step)
                work(draft)
                break
            except Exception as fault:
                error = self._after(fault)
                self._keeper.keep_attempt(draft if point else None, error)
                if isinstance(error, LinkError):
                    open_bench.heard = None  # an instrument that does not answer cannot look for it
                if not _is_curable(error) or number == _ATTEMPTS:
                    found = as_finding(error)
                    where = f"{point.label}: " if point else ""
                    raise BenchError(found.code, f"{where}{found.message}") from error
                open_bench.watcher.status(f"{error} Trying again.", lasting=True)
                self._connector.distrust_instruments()
        return draft

    def _after(self, fault: Exception) -> Exception:
        """Ends the test. An EUT that has rebooted or gone deaf explains the fault better than any reading does."""
        try:
            self._open_bench.transmitter.stop()
        except EutError as error:
            if error.code == "eut-rebooted" or isinstance(fault, LinkError):
                fault = error
        except BenchError:  # nobody is there to stop it
            fault = BenchError(fault.code, str(fault)) if isinstance(fault, LinkError) else fault
        if self._open_bench.stop_switch.stop_requested:  # the transmitter went off under the reading
            raise Stopped
        return fault


def _is_curable(error: Exception) -> bool:
    """By connecting afresh, which also zeroes a sensor."""
    return isinstance(error, LinkError) or (isinstance(error, ReadingError) and error.code == "needs-zero")
