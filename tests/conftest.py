import gc
import os
import random
import sys

import pytest

# Many containers turn bytecode files off. Each worker and each child process would then compile everything afresh.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as on the command line

from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--bench", help="a bench file with real instruments, for the tests marked hardware")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is collected lives to the end, so searching it for garbage is wasted time."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """Each worker reads the files in an order of its own, so that it finds most of them compiled by another."""
    report = yield
    if hasattr(collector.config, "workerinput") and isinstance(collector, pytest.Directory):
        random.Random().shuffle(report.result)
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """The workers must agree on the order again. The browser's tests are the longest, so they must not come last."""
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: (item.path.name != "test_browser.py", item.nodeid.partition("::")[0]))


@pytest.fixture
def no_report(monkeypatch):
    """The report is a third of a run's time. For tests that never read it, and whose records hold nothing new to it."""
    monkeypatch.setattr("station.run.runner.write_report", lambda *_: None)
