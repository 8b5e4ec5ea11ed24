"""Makes ready what the rest of a run will need, while the EUT and the sweeps are waited for.

Nothing listed here may build a pydantic model as it loads, since that is not safe beside another thread.
"""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path

from station.bench.watcher import Watcher
from station.config.bench import Bench
from station.record.model import Record

_FOR_MEASURING = ("numpy", "instruments.analyzers", "station.run.loop.taking", "station.measure.point")
_FOR_VISA = ("pyvisa", "pyvisa_py.highlevel")
_FOR_THE_RESULT = (
    "station.exposure.engine",
    "station.report.compose",
    "station.report.printable",
    "station.report.target",
    "station.report.trace_plots",
    "station.report.writers.html",
    "station.overview",
)

_one_at_a_time = threading.Lock()  # two threads that enter a package with a cycle may each see half of it


def preload_for_measuring(bench: Bench) -> None:
    if any(connection.socket_address is None for connection in bench.connections.values()):
        _preload("numpy", *_FOR_VISA)
    _preload(*_FOR_MEASURING)


def preload_for_the_result(watcher: Watcher) -> None:
    """Best in a long sweep, since this slows each exchange with an instrument."""
    _preload(*_FOR_THE_RESULT, *watcher.needs_at_the_end)


def draw_ahead(record: Record, folder: Path) -> None:
    """For a run that has one point to go."""

    def draw() -> None:
        from station.report.sections import pictures

        pictures.draw_ahead(record, folder)

    _in_background(draw)


@cache
def _preload(*modules: str) -> None:
    _in_background(partial(_load, modules))


def _load(modules: Iterable[str]) -> None:
    for module in modules:
        import_module(module)


def _in_background(work: Callable[[], None]) -> None:
    def in_turn() -> None:
        # Whatever fails here fails again where it is needed, and is explained there.
        with _one_at_a_time, suppress(Exception):
            work()

    threading.Thread(target=in_turn, name="station-loader").start()
