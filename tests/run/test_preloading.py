"""What a run loads before its first sweep, and what it leaves to a thread."""

import subprocess
import sys

import pytest

from tests.benches import ROOT

_PROGRAM = """
import sys, threading
from pydantic import BaseModel
from station.cli.terminal.progress import Progress
from station.config.loading import parse_bench
from station.run import preloading, runner

def built(model=BaseModel):
    found = {each for each in model.__subclasses__() if each.__pydantic_complete__}
    return found.union(*map(built, model.__subclasses__()))

bench, progress = parse_bench(f'[analyzer]\\nresource = "{sys.argv[1]}"', "bench.toml"), Progress()
late = {*preloading._FOR_MEASURING, *preloading._FOR_THE_RESULT, "station.report.document", "jinja2", "rich"}
seldom = {"station.formats.loss.files", "station.formats.code_pages", "instruments.meters", "instruments.sim", "pyvisa"}
assert not (early := (late | seldom) & sys.modules.keys()), early
before = built()
preloading.preload_for_measuring(bench)
preloading.preload_for_the_result(progress)
for thread in set(threading.enumerate()) - {threading.current_thread()}:
    thread.join()
assert not (missed := late - sys.modules.keys()), missed
assert built() == before, built() - before
print("pyvisa" in sys.modules)
"""


@pytest.mark.parametrize(("ending", "loads_visa"), [("5025::SOCKET", False), ("inst0::INSTR", True)])
def test_what_is_needed_later_is_loaded_by_a_thread_that_builds_no_model(ending, loads_visa):
    line = [sys.executable, "-c", _PROGRAM, f"TCPIP::127.0.0.1::{ending}"]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == str(loads_visa), done.stderr
