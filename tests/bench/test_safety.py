"""Signals, kills, locks and full disks: the transmitter ends up off, and nothing measured is lost."""

import errno
import json
import os
import signal
import subprocess
import sys
import threading

import pytest

import station
from station.bench.locks import holding_bench
from station.bench.watcher import Watcher
from station.record.journal import recover
from station.run.runner import Runner
from tests.benches import (
    ROOT,
    assert_true_to_the_model,
    codes,
    command,
    start_command,
    virtual,
    wait_for,
    write_bench,
    write_plan,
)
from tests.campaign import kills

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals to a child")


def stuck_in_the_second_point(folder, bench):
    bench.inject("no-trigger", at=3, times=1)
    path = write_bench(folder, bench, analyzer="timeout_s = 60")
    process = start_command("run", write_plan(folder), "--bench", path, "--out", folder / "run")
    wait_for(lambda: bench.struck, process)
    assert bench.transmitting
    return process


def failed_at_the_last_point(folder, bench):
    bench.inject("no-signal", at=3, times=1)
    run = station.run_plan(write_plan(folder), write_bench(folder, bench), folder / "run")
    assert (run.exit_status, len(run.record.points)) == (3, 2)
    return run


@posix
@pytest.mark.parametrize(
    "names, status",
    [(["SIGINT"] * 5, 130), (["SIGTERM"], 143), (["SIGQUIT"], 130), (["SIGTSTP"], 130)],
)
def test_a_signal_ends_the_test_first(tmp_path, names, status):
    with virtual() as bench:
        process = stuck_in_the_second_point(tmp_path, bench)
        for name in names:
            process.send_signal(getattr(signal, name))
        _, said = process.communicate(timeout=30)
        assert (process.returncode, bench.transmitting) == (status, False)
    record = station.load_run(tmp_path / "run").record
    assert (record.status, record.transmitter, record.verdicts, len(record.points)) == ("interrupted", "off", {}, 1)
    assert "station resume" in said and "Traceback" not in said


def test_a_second_run_is_told_who_has_the_bench_and_a_killed_run_resumes(tmp_path):
    with virtual() as bench:
        process = stuck_in_the_second_point(tmp_path, bench)
        assert any(line.startswith("[1/3]") for line in process.stderr)  # only a point that is shown must be on disk
        second = command("run", tmp_path / "plan.toml", "--bench", tmp_path / "bench.toml", "--out", tmp_path / "two")
        assert second.status == 3 and str(tmp_path / "run") in second.err and "in use by" in second.err
        assert command("resume", tmp_path / "run").status == 3
        assert bench.transmitting  # neither touched the first run's test
        process.kill()
        process.communicate()
        before = station.load_run(tmp_path / "run").record
        assert (before.status, before.transmitter, before.verdicts) == ("interrupted", "unconfirmed", {})
        for name in ("plan.toml", "bench.toml"):
            (tmp_path / name).unlink()
        ended = command("resume", tmp_path / "run", "--json")
        record = station.load_run(tmp_path / "run").record
        assert_true_to_the_model(record, bench)
        assert not bench.transmitting
    assert (ended.status, ended.json["verdicts"], len(record.points)) == (0, {"fcc": "exempt"}, 3)
    assert record.points[0] == before.points[0] and "sample-not-confirmed" in codes(record)


@pytest.mark.parametrize("damage, kept", [("record.json", 2), ("journal.jsonl", 2), ("trace", 1)])
def test_resume_measures_only_what_a_torn_write_has_lost(tmp_path, damage, kept):
    with virtual() as bench:
        run = failed_at_the_last_point(tmp_path, bench)
        path = run.folder / (run.record.points[1].traces[0].file if damage == "trace" else damage)
        path.write_bytes(path.read_bytes()[:-700])
        record = station.resume_run(run.folder).record
        assert_true_to_the_model(record, bench)
    assert [point.frequency_mhz for point in record.points] == [2402, 2440, 2480]
    assert sum(point in run.record.points for point in record.points) == kept
    assert [attempt.code for attempt in record.attempts] == ["no-signal"]
    assert command("report", run.folder).status == 0


@pytest.mark.parametrize("syncs", [3, 12, 19])
def test_a_full_disk_gives_no_verdict_and_loses_nothing(tmp_path, monkeypatch, syncs):
    left, real_sync = iter(range(syncs)), os.fsync

    def sync(descriptor):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        real_sync(descriptor)

    with virtual() as bench:
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", sync)
            ended = command("run", write_plan(tmp_path), "--bench", write_bench(tmp_path, bench), "--out", tmp_path)
        assert (ended.status, bench.transmitting) == (3, False) and "No space left" in ended.err
        assert_true_to_the_model(station.resume_run(tmp_path).record, bench)


def test_resume_refuses_another_instrument(tmp_path):
    with virtual() as bench:
        run = failed_at_the_last_point(tmp_path, bench)
        bench.inject("swapped-instrument")
        ended = command("resume", run.folder)
    assert ended.status == 3 and "SIMULATED-2" in ended.err
    assert station.load_run(run.folder).record.points == run.record.points


def test_resume_follows_instruments_to_new_addresses_but_not_to_new_losses(tmp_path):
    with virtual() as bench:
        run = failed_at_the_last_point(tmp_path, bench)
    with virtual(path_loss_db=20) as other, pytest.raises(station.InputError, match="path losses"):
        station.resume_run(run.folder, other)
    with virtual() as moved:
        assert_true_to_the_model(station.resume_run(run.folder, write_bench(tmp_path, moved)).record, moved)


def test_resuming_a_complete_run_changes_nothing(tmp_path):
    assert command("run", write_plan(tmp_path), "--sim", "--out", tmp_path).status == 0
    before = (tmp_path / "record.json").read_bytes()
    assert command("resume", tmp_path).status == 0
    assert (tmp_path / "record.json").read_bytes() == before


def test_a_stop_from_another_thread_switches_off_at_once(tmp_path):
    class Stopper(Watcher):
        def status(self, text, lasting=False):
            if "2440" in text:
                thread = threading.Thread(target=job.stop_switch.stop)
                thread.start()
                thread.join()
                self.was_on = bench.transmitting

    job = Runner(watcher=Stopper())
    with virtual() as bench:
        run = job.run(station.load_plan(write_plan(tmp_path)), bench, tmp_path)
    assert (job.watcher.was_on, run.record.status, len(run.record.points)) == (False, "interrupted", 1)
    assert json.loads((tmp_path / "record.json").read_text())["attempts"] == []


def test_a_bug_still_leaves_the_bench_safe_and_a_record(tmp_path, monkeypatch):
    monkeypatch.setattr("instruments.analyzers.driver.SweptAnalyzer.acquire", lambda *_: 1 / 0)
    monkeypatch.setattr("instruments.analyzers.driver.SweptAnalyzer.close", lambda *_: 1 / 0)
    with virtual() as bench:
        record = station.run_plan(write_plan(tmp_path), bench, tmp_path).record
        assert not bench.transmitting
    assert (record.error.code, record.transmitter, record.verdicts) == ("internal-error", "off", {})


def test_an_expired_calibration_stops_the_run_unless_it_is_overridden(tmp_path):
    with virtual() as bench:
        path = write_bench(tmp_path, bench, analyzer="calibration_due = 2020-01-31")
        ended = command("run", write_plan(tmp_path), "--bench", path, "--out", tmp_path)
        assert (ended.status, bench.busy_s) == (3, 0) and "2020-01-31" in ended.err
        assert command("resume", tmp_path).status == 3
        assert command("resume", tmp_path, "--allow-expired-calibration").status == 0
    assert "calibration-expired" in codes(station.load_run(tmp_path).record)


@posix
@pytest.mark.parametrize("seed", range(8))
def test_a_fault_or_a_kill_at_a_random_moment(tmp_path, seed):
    _, ending = kills.trial(seed, tmp_path)
    assert ending.startswith(("right", "flagged", "refused"))


def one_point(folder, measure=None, **radio):
    return write_plan(folder, measure, frequency_mhz=2440, **radio)


def test_resume_asks_for_the_cable_change_that_was_cut_short(tmp_path):
    with virtual(meter="keysight-u2000", splitter=False) as bench:
        path = write_bench(tmp_path, bench)
        path.write_text(path.read_text().replace("splitter = false", ""))
        assert station.run_plan(one_point(tmp_path), path, tmp_path).record.error.code == "needs-operator"
        record = station.resume_run(tmp_path, ask=lambda _: bench.connect("meter")).record
        assert_true_to_the_model(record, bench)


def test_only_a_person_can_confirm_that_a_radio_started_by_hand_is_off(tmp_path):
    def half_done(_):
        bench.switch_on(2440)
        raise RuntimeError("relay stuck")

    def person(prompt):
        bench.switch_on(2440) if prompt.action == "start" else bench.switch_off()

    with virtual() as bench:
        plan = one_point(tmp_path, {"control": "manual", "channel_use": "fixed", "observe_s": 0.1})
        record = station.run_plan(plan, write_bench(tmp_path, bench), tmp_path, ask=half_done).record
        assert (record.error.code, record.transmitter) == ("ask-failed", "unconfirmed")
        assert "relay stuck" in record.error.message
        assert station.resume_run(tmp_path).record.transmitter == "unconfirmed"  # though the link says "off"
        record = station.resume_run(tmp_path, ask=person).record
        assert (record.status, record.transmitter, bench.transmitting) == ("complete", "off", False)


def test_the_journal_alone_gives_back_exported_points_and_the_transmitter(tmp_path):
    levels = "".join(f"{2430e6 + 1e5 * n:.0f},{-3 - min(60, abs(n - 100) ** 2 / 100)}\n" for n in range(201))
    (tmp_path / "peak.csv").write_text(f"Frequency (Hz),Level (dBm)\n{levels}")
    other = 'name = "Other"\nfrequency_mhz = 2440\ndistance_mm = 5\ngain_dbi = 0\n'
    trace = 'traces = [{ file = "peak.csv", rbw_mhz = 3, detector = "peak" }]'
    before = station.run_plan(
        one_point(tmp_path, top=f"[[radio]]\n{other}{trace}"), station.Scenario(), tmp_path
    ).record
    (tmp_path / "record.json").unlink()
    assert recover(tmp_path).transmitter == "off"
    after = station.resume_run(tmp_path).record
    assert (after.points, after.verdicts, len(after.points)) == (before.points, before.verdicts, 2)


def test_resume_refuses_a_folder_that_was_edited_or_a_bench_of_another_kind(tmp_path):
    with virtual(faults=["no-signal"]) as bench:
        path = write_bench(tmp_path, bench)
        run = station.run_plan(one_point(tmp_path), path, tmp_path / "run")
        for file, old, new in [
            (run.folder / run.record.inputs[0].file, "gain_dbi = 0", "gain_dbi = 9"),
            (run.folder / "record.json", '"loss_db": 10.0', '"loss_db": 20.0'),
            (path, "simulated = true", ""),
        ]:
            was = file.read_bytes()
            file.write_bytes(was.replace(old.encode(), new.encode()))
            ended = command("resume", run.folder, "--bench", path)
            assert ended.status == 2 and ("this one is real" if file == path else "has been edited") in ended.err
            file.write_bytes(was)


def test_a_kill_cannot_leave_an_old_report_beside_a_new_record(tmp_path, monkeypatch):
    station.run_plan(one_point(tmp_path), station.Scenario(faults=["no-signal"]), tmp_path)
    monkeypatch.setattr("station.run.runner.write_report", lambda *_: None)
    assert station.resume_run(tmp_path).exit_status == 0
    assert not (tmp_path / "report.html").exists()


def test_a_run_in_a_daemon_thread_is_switched_off_when_python_exits(tmp_path):
    code = (
        "import numpy, station, sys, threading; "  # on Windows, numpy cannot load while `input` reads a pipe
        "threading.Thread(target=station.run_plan, args=sys.argv[1:], daemon=True).start(); input()"
    )
    with virtual(faults=["no-trigger"]) as bench:
        files = one_point(tmp_path), write_bench(tmp_path, bench, analyzer="timeout_s = 60"), tmp_path
        process = subprocess.Popen([sys.executable, "-c", code, *files], cwd=ROOT, stdin=subprocess.PIPE)
        wait_for(lambda: bench.struck, process)
        assert bench.transmitting
        process.communicate(b"\n", timeout=30)
        assert not bench.transmitting


@pytest.mark.parametrize(
    "one, other",
    [
        ("TCPIP0::localhost::hislip0,4880::INSTR", "TCPIP::127.1::5025::SOCKET"),
        ("USB0::0x0957::0x2B18::MY1::INSTR", "USB::2391::11032::MY1::0::INSTR"),
        ("GPIB0::18::INSTR", "gpib::18"),
    ],
)
def test_two_spellings_of_an_address_share_a_lock(tmp_path, monkeypatch, one, other):
    monkeypatch.setenv("STATION_LOCKS", str(tmp_path))
    first, second = (station.Bench(meter={"resource": name}) for name in (one, other))
    with holding_bench(first, "a test"), pytest.raises(station.BenchError, match="a test"), holding_bench(second, ""):
        pass


def test_a_run_that_cannot_lock_says_why_and_leaves_a_record(tmp_path, monkeypatch):
    plan = one_point(tmp_path)
    monkeypatch.setenv("STATION_LOCKS", str(plan / "locks"))
    ended = command("run", plan, "--sim", "--out", tmp_path)
    assert ended.status == 3 and "STATION_LOCKS" in ended.err
    assert station.load_run(tmp_path).record.error.code == "no-lock"
