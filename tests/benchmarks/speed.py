"""The station against a plain script, and against its own targets. Run: python -m tests.benchmarks.speed

The virtual bench is in a process of its own. Memory is measured where the system reports it for a child.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from multiprocessing import Pipe, Process
from pathlib import Path

import station
from instruments.analyzers import open_analyzer
from instruments.eut import open_eut
from instruments.roles import Sweep, Transmission
from instruments.traffic import TrafficLog, read_exchanges
from station.analysis.duty import measure_duty
from station.examples import FOLDER
from tests.benches import ROOT, virtual, write_plan

STATION = [sys.executable, "-m", "station"]


def serve(pipe, pacing):
    with virtual(pacing=pacing, eut={"level_dbm": 4}) as bench:
        pipe.send(bench.bench_toml())
        while pipe.recv():
            pipe.send((bench.busy_s, time.process_time()))


@contextmanager
def remote_bench(folder, pacing):
    """Yields the bench file, and a function that gives the seconds that it has spent acquiring and computing."""
    ours, theirs = Pipe()
    process = Process(target=serve, args=(theirs, pacing), daemon=True)
    process.start()
    path = folder / "bench.toml"
    path.write_text(ours.recv())
    yield path, lambda: (ours.send(True), ours.recv())[1]
    ours.send(False)
    process.join()


def timed(*line):
    """Seconds, and peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(list(map(str, line)), cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode, megabytes = os.waitstatus_to_exitcode(status), usage.ru_maxrss / 1024
    else:
        process.wait()
        megabytes = float("nan")
    assert process.returncode in (0, 1), line
    return time.perf_counter() - began, megabytes


def run_on(bench_file, measure):
    folder = Path(tempfile.mkdtemp(dir=bench_file.parent))
    plan = write_plan(folder, {"bandwidth": "low-mid-high"} | measure, frequency_mhz="all")
    return *timed(*STATION, "run", plan, "--bench", bench_file, "--out", folder), folder


def against_the_baseline(folder):
    with remote_bench(folder, "real") as (bench_file, spent):
        runs = []
        for _ in range(21):
            before_s, _ = spent()
            run_s, _, out = run_on(bench_file, {})
            busy_s = spent()[0] - before_s
            runs.append((run_s / busy_s, run_s, busy_s, out))
        runs.sort()
        ratio, run_s, busy_s, out = runs[len(runs) // 2]
        before_s, _ = spent()
        with (out / "traffic.jsonl").open() as log:
            sweeps = sum(data.count(b":INIT:IMM") for _, data in read_exchanges(log, "analyzer"))
        plain_s, _ = timed(sys.executable, "-m", "tests.benchmarks.plain_script", out / "record.json")
        plain_busy_s = spent()[0] - before_s
        print(f"40 channels: {run_s:.2f} s, of which the analyzer was busy {busy_s:.2f} s, in {sweeps} acquisitions")
        print(f"Ratio to the time spent acquiring: median {ratio:.2f}, from {runs[0][0]:.2f} to {runs[-1][0]:.2f}")
        print(f"Plain script: {plain_s:.2f} s, busy {plain_busy_s:.2f} s, {plain_s / run_s:.1f} times as long")
        points = station.load_run(out).record.points
        times = [point.measured_at.timestamp() for point in points]
        sweeps_s = [sum(each.settings["time_s"] * each.settings["count"] for each in point.traces) for point in points]
        own_ms = [1e3 * (end - start - busy) for start, end, busy in zip(times, times[1:], sweeps_s[1:], strict=False)]
        print(f"Time a point that is not sweeping: mean {statistics.mean(own_ms):.1f} ms, most {max(own_ms):.1f} ms")


def long_trace(folder):
    with remote_bench(folder, "none") as (bench_file, _), (folder / "traffic.jsonl").open("w") as stream:
        bench, log = station.load_bench(bench_file), TrafficLog(stream)
        analyzer, eut = open_analyzer(bench.analyzer, log), open_eut(bench.eut, log, print)
        analyzer.prepare()
        eut.prepare()
        eut.start(Transmission(2440, "1M"))
        sweep = analyzer.acquire(Sweep(2440e6, 0, 8e6, 50e6, 0.1, 100_001, "rms", 5, 20)).sweep
        times_ms = []
        for _ in range(30):
            analyzer._sweep(sweep, sweep.time_s)
            began = time.perf_counter()
            duty = measure_duty(analyzer._fetch(sweep), 1e-6)
            times_ms.append(1e3 * (time.perf_counter() - began))
        eut.stop()
        print(f"100,001 points fetched and analysed: {statistics.median(times_ms):.1f} ms ({duty.duty_percent:.2f} %)")


def scaling(folder):
    with remote_bench(folder, "none") as (bench_file, _):
        small_s, _, _ = run_on(bench_file, {})
        powers_dbm = [-16, -12, -8, 0, 4]
        large_s, megabytes, _ = run_on(bench_file, {"phy": ["1M", "2M"], "tx_power_dbm": powers_dbm})
        print(f"40 points: {small_s:.2f} s. 400: {large_s:.2f} s, {large_s / small_s:.1f} times, {megabytes:.0f} MB")


def commands(folder):
    lines = {
        "station --help": lambda _: ["--help"],
        "station evaluate": lambda _: ["evaluate", FOLDER / "ble-fob.toml"],
        "station run --sim": lambda number: ["run", "--sim", "--out", folder / f"sim{number}"],
    }
    for name, line in lines.items():
        print(f"{name}: {statistics.median(timed(*STATION, *line(number))[0] for number in range(7)):.2f} s")


if __name__ == "__main__":
    for package in ("station", "instruments"):  # as an installation leaves them
        compileall.compile_dir(ROOT / package, quiet=1)
    for part in (commands, long_trace, against_the_baseline, scaling):
        with tempfile.TemporaryDirectory() as scratch:
            part(Path(scratch))
