"""One seeded trial: a random bench and EUT, a fault or a kill at a random moment, and then a resume.

The only allowed outcomes are a right result, at once or after the resume, and a refusal.
"""

import math
import random
import signal
import time

import station
from instruments.sim import FAULTS
from tests.benches import Errors, start_command, virtual, wait_for, write_bench, write_plan
from tests.campaign.rule import threshold_dbm

CHANNELS_MHZ = [2402, 2404, 2406, 2480]  # neighbours, which are taken in another way, and one apart
BENCHES = [
    {"analyzer": "keysight-x"},
    {"analyzer": "rs-fsw"},
    {"analyzer": "rs-fpl", "meter": "keysight-u2000"},
    {"analyzer": "keysight-x", "meter": "rs-nrp"},
    {"analyzer": "none", "meter": "keysight-u2000"},
    {"analyzer": "none", "meter": "keysight-n1911a"},
    {"analyzer": "none", "meter": "rs-nrp"},
    {"analyzer": "rigol-dsa"},
    {"analyzer": "siglent-ssa-plus"},
]
SIGNALS = {"kill": ["SIGKILL"], "torn": ["SIGKILL"], "ctrl-c": ["SIGINT"], "ctrl-c twice": ["SIGINT", "SIGINT"]}
SIGNALS["terminate"] = ["SIGTERM"]
STATUS = {"SIGKILL": -9, "SIGINT": 130, "SIGTERM": 143}
_FLAGS = {"level-mismatch", "other-rhythm"}
IMPATIENT = dict.fromkeys(("analyzer", "meter", "eut"), "timeout_s = 0.5")


def trial(seed, folder):
    """Returns what was done to the run, and how it ended. Raises AssertionError for a wrong outcome."""
    dice = random.Random(seed)
    eut = {"protocol": dice.choice(["dtm", "hci"]), "level_dbm": dice.choice([-8, -4, 0, 4, 6, 8, 12])}
    measure = {"phy": [dice.choice(["1M", "1M", "2M", "S2"])], "payload_bytes": dice.choice([10, 37, 255])}
    plan = write_plan(folder, measure | {"duty_is_worst_case": True}, frequency_mhz=CHANNELS_MHZ)
    out = folder / "run"
    with virtual(seed=seed, eut=eut, **dice.choice(BENCHES)) as bench:
        blow = dice.choice(list(SIGNALS)) if dice.random() < 0.35 else "fault"
        if blow == "fault":
            name = dice.choice([name for name, fault in FAULTS.items() if fault.fits(bench.scenario)])
            most = {"start": 4, "acquisition": 8, "capture": 4, "command": 12, "reply": 40}.get(FAULTS[name].counts, 1)
            bench.inject(name, at=dice.randint(1, most), times=dice.choice([1, 1, 2, None]))
        bench_file = write_bench(folder, bench, **IMPATIENT)
        process = start_command("run", plan, "--bench", bench_file, "--out", out)
        if blow != "fault":
            _strike(process, out, blow, dice)
        _, said = process.communicate(timeout=120)
        assert "Traceback" not in said and "internal-error" not in said, said
        if blow == "fault" and not bench.struck:
            blow = "fault that never struck"
        if blow == "torn":
            _tear(out, dice)
        else:
            record = station.load_run(out).record
            if record.status == "complete":
                return blow, _judge(record, bench, "at once")
            assert not record.verdicts and not record.results
            assert process.returncode == (STATUS[SIGNALS[blow][0]] if blow in SIGNALS else 3), said
            assert not bench.transmitting or record.transmitter == "unconfirmed"
            assert not bench.transmitting or blow == "kill" or (blow == "fault" and "STILL BE TRANSMITTING" in said)
        bench.clear_faults()
        record = station.resume_run(out).record
        return blow, _judge(record, bench, "after resume") if record.status == "complete" else _refusal(record)


def _strike(process, out, blow, dice):
    """After so many lines of traffic: from before the first exchange to past the last."""
    lines, traffic = dice.randint(0, 260), out / "traffic.jsonl"
    wait_for(lambda: (out / "record.json").exists() and traffic.read_bytes().count(b"\n") >= lines, process)
    for name in SIGNALS[blow]:
        time.sleep(dice.random() * 0.005)
        process.send_signal(getattr(signal, name))


def _tear(out, dice):
    """As a power cut leaves the last write."""
    path = out / dice.choice(["journal.jsonl", "record.json"])
    data = path.read_bytes()
    path.write_bytes(data[: len(data) - dice.randint(2, 300)])


def _refusal(record):
    assert not record.verdicts and record.error.code != "internal-error", record.error
    return f"refused again ({record.error.code})"


def _judge(record, bench, when):
    assert record.transmitter == "unconfirmed" or not bench.transmitting
    assert record.transmitter == "off" or any(name.startswith(("end-", "eut-")) for name in bench.struck)
    assert [point.frequency_mhz for point in record.points] == CHANNELS_MHZ
    flagged = any(point.witness is None for point in record.points) and bool(bench.struck)  # the fault silenced it
    worst_db = -math.inf
    for point in record.points:
        if not Errors.of(point, bench).within():
            assert _FLAGS & {finding.code for finding in point.findings}, (Errors.of(point, bench), bench.struck)
            flagged = True
        truth = bench.truth(point.frequency_mhz, point.phy, point.payload_bytes)
        worst_db = max(worst_db, truth.average_dbm - threshold_dbm(point.frequency_mhz, 5))
    verdict = record.verdicts["fcc"]
    assert verdict != "exempt" or worst_db <= 0.1, f"exempt, though {worst_db:.2f} dB over the limit"
    assert verdict == "exempt" or worst_db >= -0.1 or flagged, f"{verdict}, though {-worst_db:.2f} dB under the limit"
    return f"flagged, {when}" if flagged else f"right, {when}"
