"""`station run` and `station evaluate`, as a technician meets them."""

import errno
import hashlib
import io
import json
import os
import select
import signal
import socket
import subprocess
import sys
from contextlib import redirect_stdout

import click
import pytest

import station
from station.bench.stopping import Stopped
from station.cli import main
from station.cli.terminal.progress import Progress
from station.examples import FOLDER
from station.run.steps import steps_of
from tests.benches import ROOT, assert_true_to_the_model, command, virtual, write_bench, write_plan


def scenario(folder, text):
    (folder / "scenario.toml").write_text(text)
    return "--sim", "--scenario", folder / "scenario.toml"


def test_the_built_in_example_makes_a_dated_folder_each_time(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second = command("run", "--sim"), command("run", "--sim", "--json")
    assert (first.status, second.status) == (0, 0)
    assert "fcc: EXEMPT" in first.out and "SIMULATED" in first.out and "[3/3]" in first.err
    assert "2.717" in next(line for line in first.out.splitlines() if "sar-based" in line and "2480" in line)
    folders = sorted((tmp_path / "runs").iterdir())
    assert len(folders) == 2 and json.loads((folders[1] / "record.json").read_text()) == second.json
    assert "data:image/svg+xml" in (folders[0] / "report.html").read_text(encoding="utf-8")
    assert command("compare", *folders, "--tolerance-db", 0, "--tolerance-percent", 0).status == 0  # the same seed


def test_the_report_of_a_run_is_the_one_that_its_stored_record_gives(tmp_path):
    command("run", "--sim", "--out", tmp_path, "--operator", "Zoë 😀")
    again = station.render_report(tmp_path, "html", tmp_path / "again.html")
    assert (tmp_path / "report.html").read_bytes() == again.read_bytes()


def test_the_record_traces_every_figure_to_its_evidence(tmp_path):
    plan = write_plan(tmp_path)
    with virtual(eut={"level_dbm": -3}, path_loss_db=17.5) as bench:
        path = write_bench(tmp_path, bench, analyzer="calibration_due = 2099-06-30")
        command("run", plan, "--bench", path, "--out", tmp_path, "--operator", "Zoë\x1b[2J", "--sample", "SN 17")
        record = station.load_run(tmp_path).record
        assert_true_to_the_model(record, bench)
    assert (record.plan.conditions.operator, record.plan.device.sample) == ("Zoë [2J", "SN 17")
    assert [(each.role, str(each.calibration_due)) for each in record.equipment][1] == ("analyzer", "2099-06-30")
    assert [(tmp_path / each.file).read_bytes() for each in record.inputs] == [plan.read_bytes(), path.read_bytes()]
    peak, zero_span = record.points[0].traces
    assert peak.settings["rbw_hz"] >= 1e6 and (peak.settings["detector"], peak.settings["mode"]) == ("peak", "max-hold")
    assert zero_span.settings["points"] * 376e-6 / zero_span.settings["time_s"] > 100
    assert hashlib.sha256((tmp_path / peak.file).read_bytes()).hexdigest() == peak.sha256
    assert {json.loads(line)["device"] for line in (tmp_path / "traffic.jsonl").open()} == {"analyzer", "eut"}


@pytest.mark.parametrize(
    "level_dbm, measure, radio, verdict",
    [  # the threshold at 2480 MHz is 2.717 mW, and the EUT is 0.3 dB down there
        (4, {}, {}, "exempt"),
        (6, {}, {}, "inconclusive"),
        (6, {"duty_is_worst_case": True}, {}, "exempt"),
        (6, {}, {"duty_percent": 50}, "exempt"),
        (6, {"duty_is_worst_case": True, "payload_bytes": 255}, {}, "evaluation-required"),
        (8, {}, {}, "evaluation-required"),
    ],
)
def test_level_and_payload_decide_the_verdict(tmp_path, level_dbm, measure, radio, verdict):
    plan = write_plan(tmp_path, measure, frequency_mhz=2480, **radio)
    ended = command("run", plan, *scenario(tmp_path, f"[eut]\nlevel_dbm = {level_dbm}"), "--out", tmp_path, "--json")
    assert (ended.json["verdicts"], ended.status) == ({"fcc": verdict}, int(verdict != "exempt"))
    on_duty = [finding["message"] for finding in ended.json["findings"] if finding["code"] == "depends-on-duty"]
    assert verdict != "inconclusive" or "duty_is_worst_case = true" in on_duty[0]


def test_all_channels_with_several_phys_and_powers(tmp_path):
    plan = write_plan(tmp_path, {"phy": ["1M", "2M"], "tx_power_dbm": [-4, 4]}, frequency_mhz="all")
    steps = steps_of(station.load_plan(plan), station.Bench(analyzer={"resource": "unused"}, eut={"port": "COM5"}))
    assert len({step.blank_point().key for step in steps}) == 40 * 2 * 2


def test_a_run_never_overwrites_another(tmp_path):
    assert command("evaluate", FOLDER / "ble-fob.toml", "--out", tmp_path).status == 0
    before = (tmp_path / "record.json").read_bytes()
    for ended in (
        command("run", "--sim", "--out", tmp_path),
        command("evaluate", FOLDER / "ble-fob.toml", "--out", tmp_path),
    ):
        assert ended.status == 2 and "already holds a run" in ended.err
    assert (tmp_path / "record.json").read_bytes() == before


@pytest.mark.parametrize(
    "radio, says",
    [({"gain_dbl": 3}, "gain_dbi"), ({"frequency_mhz": 2441}, "2441"), ({"tolerance_db": 500}, "tolerance_db")],
)
def test_a_bad_plan_touches_no_instrument(tmp_path, radio, says):
    with virtual(faults=["greeting", "left-running"]) as bench:
        path = write_bench(tmp_path, bench)
        ended = command("run", write_plan(tmp_path, **radio), "--bench", path, "--out", tmp_path / "run", "--json")
        assert not bench.struck
    assert ended.status == 2 and says in ended.err and says in ended.json["error"]["message"]
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    "arguments, says",
    [
        (["run"], "--sim"),
        (["run", "--bench", "b.toml"], "Name the plan"),
        (["run", "p.toml", "--bench", "b.toml", "--sim"], "either"),
        (["run", "no-such-plan.toml", "--sim"], "no-such-plan.toml"),
        (["run", FOLDER / "ble-fob.toml", "--sim"], "station evaluate"),
        (["evaluate", FOLDER / "ble-measured.toml"], "station run"),
        (["resume", FOLDER], "not a run folder"),
    ],
)
def test_a_wrong_command_says_what_to_do(arguments, says):
    ended = command(*arguments)
    assert (ended.status, ended.out) == (2, "") and says in ended.err


def test_an_unreachable_analyzer_still_leaves_a_record(tmp_path):
    with virtual() as bench, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        resource = f"TCPIP::127.0.0.1::{closed.getsockname()[1]}::SOCKET"
        path = write_bench(tmp_path, bench)
        path.write_text(path.read_text().replace(bench.addresses["analyzer"], resource))
        ended = command("run", write_plan(tmp_path), "--bench", path, "--out", tmp_path, "--json")
    assert ended.status == 3 and f"{resource} cannot be reached" in ended.err
    assert (ended.json["status"], ended.json["verdicts"]) == ("failed", {})
    assert station.load_run(tmp_path).record.error.code == "unreachable"


@pytest.mark.parametrize("typed, status", [("\n\n", 0), ("", 3)])
def test_a_manual_radio_waits_for_the_operator(tmp_path, typed, status):
    with virtual(
        eut={"protocol": "manual", "pattern": {"kind": "carrier", "frequency_mhz": 915, "always_on": True}}
    ) as b:
        plan = write_plan(
            tmp_path, {"channel_use": "fixed"}, frequency_mhz=915, name="[red]Sub-GHz[/red]", target_dbm=0
        )
        ended = command("run", plan, "--bench", write_bench(tmp_path, b), "--out", tmp_path, typed=typed)
    assert ended.status == status
    assert "[red]Sub-GHz[/red]: Set the device to transmit on 915 MHz" in ended.err


def test_evaluate_explains_itself_and_writes_nothing_unasked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ended = command("evaluate", FOLDER / "ble-fob.toml", "--explain")
    assert ended.status == 0 and "1.1307(b)(3)(i)(B)" in ended.out and "Headroom" in ended.out
    assert command("evaluate", FOLDER / "ble-fob.toml", "--explain", "--json").json["points"] == []
    assert not list(tmp_path.iterdir())


def test_instrumentkit_is_named(tmp_path, monkeypatch):
    (tmp_path / "instrumentkit-1.0.0.dist-info").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    ended = command("run", "--sim")
    assert ended.status == 2 and "InstrumentKit" in ended.err


def test_evaluate_loads_nothing_heavy_and_survives_a_narrow_code_page():
    code = "import sys, atexit, station.cli; atexit.register(lambda: print(*sys.modules)); station.cli.main()"
    line = [sys.executable, "-c", code, "evaluate", FOLDER / "two-mode.toml", "--explain"]
    done = subprocess.run(
        line, cwd=ROOT, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0, done.stderr
    assert not {"numpy", "pyvisa", "serial", "jinja2", "starlette"} & set(done.stdout.splitlines()[-1].split())


def test_a_reader_that_has_left_does_not_change_the_exit_status():
    reading, writing = os.pipe()
    os.close(reading)
    line = [sys.executable, "-m", "station", "evaluate", FOLDER / "ble-fob.toml"]
    done = subprocess.run(line, cwd=ROOT, stdout=writing, stderr=writing, env=os.environ | {"PYTHONUNBUFFERED": ""})
    os.close(writing)
    assert done.returncode == 0


def test_json_that_a_full_disk_swallowed_is_an_error(capsys):
    class Full(io.StringIO):
        def flush(self):
            raise OSError(errno.ENOSPC, "No space left on device")

    with redirect_stdout(Full()), pytest.raises(SystemExit) as ending:
        main(["evaluate", str(FOLDER / "ble-fob.toml"), "--json"])
    assert ending.value.code == 3 and "No space left" in capsys.readouterr().err


def test_a_signal_during_start_up_still_gives_json(monkeypatch):
    monkeypatch.setattr("station.config.loading.load_plan", lambda _: signal.raise_signal(signal.SIGTERM))
    ended = command("run", "--sim", "--json")
    assert (ended.status, ended.json["error"]["code"]) == (143, "interrupted")


def test_a_signal_at_the_very_end_does_not_hide_the_result(tmp_path, monkeypatch):
    monkeypatch.setattr("station.cli.terminal.result.listings", lambda _: signal.raise_signal(signal.SIGINT) or [])
    ended = command("run", write_plan(tmp_path, frequency_mhz=2440), "--sim", "--out", tmp_path)
    assert ended.status == 0 and "fcc: EXEMPT" in ended.out


def test_a_long_name_and_a_long_sentence_fit_80_columns(tmp_path, monkeypatch):
    monkeypatch.setattr("station.cli.terminal.console.Terminal.is_terminal", True)
    monkeypatch.setenv("COLUMNS", "80")
    name = "Main-Bluetooth-radio-on-the-left-earpiece"
    (tmp_path / "p.toml").write_text((FOLDER / "ble-fob.toml").read_text().replace('"BLE"', f'"{name}"'))
    lines = click.unstyle(command("evaluate", tmp_path / "p.toml").out).splitlines()
    assert name in lines and max(map(len, lines)) <= 80


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pty")
def test_an_enter_typed_ahead_confirms_nothing_and_ctrl_d_gives_up(monkeypatch):
    keyboard, terminal = os.openpty()
    with os.fdopen(terminal) as stdin, os.fdopen(keyboard, "wb", buffering=0) as keys:
        monkeypatch.setattr("sys.stdin", stdin)
        monkeypatch.setattr("sys.stderr.write", lambda _prompt: keys.write(b"\x04"))
        keys.write(b"\n")
        select.select([stdin], [], [], 5)
        with pytest.raises(Stopped):
            Progress().ask(station.Prompt("stop", "Stop it."))
