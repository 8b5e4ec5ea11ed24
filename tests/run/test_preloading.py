"""What a run loads before its first sweep, and what it leaves to a thread."""

import subprocess
import sys

import pytest

import station
from station.report import render
from tests.benches import ROOT, start_command, write_plan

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


_FIRST_SAVE = """
import pickle, sys
from pathlib import Path
from station.config.loading import load_plan, parse_bench
from station.examples import SIMULATED_PLAN
from station.record.journal import Files, save_record
from station.record.model import Record
from station.run.opening import blank_record

folder = Path(sys.argv[1])
if (folder / "plan").exists():
    plan = pickle.loads((folder / "plan").read_bytes())
else:
    plan = load_plan(SIMULATED_PLAN)
    (folder / "plan").write_bytes(pickle.dumps(plan))
if sys.argv[2:]:
    class Ticketed(type(plan)):
        ticket: str = "T-1"
    plan = Ticketed(**dict(plan))
bench = parse_bench('[analyzer]\\nresource = "GPIB::18"\\ncalibration_due = 2030-01-31', "bench.toml")
record = blank_record(plan, Files()).model_copy(update={"bench": bench, "scenario": {"seed": 1}})
save_record(folder, record)
print(Record.__pydantic_complete__)
assert (folder / "record.json").read_text() == record.model_dump_json(indent=1, ensure_ascii=True) + "\\n"
"""


def test_the_first_save_is_exact_without_the_records_serializer_and_with_an_unpickled_plan(tmp_path):
    line = [sys.executable, "-c", _FIRST_SAVE, tmp_path]
    loaded, unpickled = (subprocess.run(line, cwd=ROOT, capture_output=True, text=True) for _ in range(2))
    assert (loaded.returncode, loaded.stdout.strip()) == (0, "False"), loaded.stderr
    assert unpickled.returncode == 0, unpickled.stderr


def test_the_first_save_holds_no_field_of_a_programs_own_kind_of_plan(tmp_path):
    subprocess.run([sys.executable, "-c", _FIRST_SAVE, tmp_path, "subclass"], cwd=ROOT, check=True)
    assert "T-1" not in (tmp_path / "record.json").read_text()


def test_plots_that_are_drawn_ahead_are_the_reports_own_and_hide_no_damage(tmp_path):
    plan = station.load_plan(write_plan(tmp_path, {"bandwidth": "low-mid-high"}))
    run = station.run_plan(plan, station.Scenario(), tmp_path / "run")
    afresh = start_command("report", run.folder, "--out", tmp_path / "afresh.html")
    afresh.communicate()
    assert (run.folder / "report.html").read_bytes() == (tmp_path / "afresh.html").read_bytes()
    first = run.record.points[0].traces[0].file
    (run.folder / first).unlink()
    assert f"{first} is changed or missing, and is not plotted" in render(run.folder, "html").read_text("utf-8")
