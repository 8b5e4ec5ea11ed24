"""Loads what the rest of a run will need, while the EUT and the first sweeps are waited for.

Nothing listed here may build a pydantic model as it loads, since that is not safe beside another thread.
"""

import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module

from station.bench.watcher import Watcher
from station.config.bench import Bench

_FOR_MEASURING = ("numpy", "instruments.analyzers", "station.run.loop.taking", "station.measure.point")
_FOR_VISA = ("pyvisa", "pyvisa_py.highlevel")
_FOR_THE_RESULT = (
    "station.report.compose",
    "station.report.target",
    "station.report.plots",
    "station.report.bandwidth_edges",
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


@cache
def _preload(*modules: str) -> None:
    threading.Thread(target=_load, args=(modules,), name="station-loader").start()


def _load(modules: Iterable[str]) -> None:
    # Whatever fails here fails again where it is needed, and is explained there.
    with _one_at_a_time, suppress(Exception):
        for module in modules:
            import_module(module)
