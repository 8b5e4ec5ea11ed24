"""Over neighbouring channels a test ends before its traces are analysed, and no check may be the weaker for it."""

import json

import pytest

import station
from station.measure.analyzer.registry import MEASUREMENTS
from tests.benches import assert_true_to_the_model, virtual, write_bench, write_plan

pytestmark = pytest.mark.usefixtures("no_report")

NEIGHBOURS_MHZ = [2402, 2404, 2406, 2408]


def run(folder, bench, measure=None, frequencies_mhz=NEIGHBOURS_MHZ, **lines):
    plan = write_plan(folder, measure, frequency_mhz=frequencies_mhz)
    return station.run_plan(plan, write_bench(folder, bench, **lines), folder / "run").record


def story(folder):
    """From the first two-wire test to the last End: a `start`, an `end`, each `tune` and each `sweep`."""
    events = []
    for line in (folder / "run/traffic.jsonl").read_text().splitlines():
        entry = json.loads(line)
        if entry["direction"] == "send":
            word, text = entry.get("hex", ""), entry.get("text", "")
            kinds = {
                "start": word.startswith(("8", "9", "a")),
                "end": word == "c000",
                "tune": "CENT 2" in text,
                "sweep": "IMM;*" in text,
            }
            events += [kind for kind, happened in kinds.items() if happened]
    return " ".join(events[events.index("start") :]).rpartition(" end")[0] + " end"


def at_each_analysis(monkeypatch, look):
    def measurement(probe, _rhythm):
        look(probe)
        return []

    monkeypatch.setattr("station.measure.analyzer.point.MEASUREMENTS", [*MEASUREMENTS, measurement])


def test_the_analyzer_is_set_and_the_traces_are_analysed_between_two_tests(tmp_path, monkeypatch):
    with virtual() as bench:
        was_on = []
        at_each_analysis(monkeypatch, lambda _: was_on.append(bench.transmitting))
        assert_true_to_the_model(run(tmp_path, bench), bench)
    assert was_on == [True, False, False, False]
    assert story(tmp_path) == "start tune sweep tune sweep end" + " tune start sweep tune sweep end" * 3


def test_channels_that_lie_apart_are_taken_in_the_plain_order(tmp_path):
    with virtual() as bench:
        run(tmp_path, bench, frequencies_mhz=[2402, 2440, 2480])
    assert story(tmp_path) == " ".join(["start tune sweep tune sweep end"] * 3)


@pytest.mark.parametrize(
    ("scenario", "measure", "lines"),
    [
        ({"meter": "keysight-u2000", "splitter": True}, {}, {}),
        ({}, {"bandwidth": "all"}, {}),
        ({}, {}, {"analyzer": "screenshots = true"}),
    ],
    ids=["meter", "bandwidth", "screenshots"],
)
def test_the_test_goes_on_for_whatever_still_needs_it(tmp_path, monkeypatch, scenario, measure, lines):
    with virtual(**scenario) as bench:
        was_on = []
        at_each_analysis(monkeypatch, lambda _: was_on.append(bench.transmitting))
        assert_true_to_the_model(run(tmp_path, bench, measure, NEIGHBOURS_MHZ[:2], **lines), bench)
    assert was_on == [True, True] and story(tmp_path).count("start") == 2


def test_an_unforeseen_sweep_gets_the_signal_again_and_is_not_repeated_for_ever(tmp_path, monkeypatch):
    seen_dbm = []

    def look_again(probe):
        if probe.step.transmission.frequency_mhz == 2404:
            seen_dbm.append(probe.take("search", rbw_hz=3e6, time_s=0.003, detector="peak").top_dbm + probe.loss_db)

    at_each_analysis(monkeypatch, look_again)
    with virtual(eut={"level_dbm": 4}) as bench:
        record = run(tmp_path, bench)
        assert_true_to_the_model(record, bench)
    assert seen_dbm == [pytest.approx(4, abs=0.1)]
    assert [len(point.traces) for point in record.points] == [2, 3, 2, 2]
    assert [test.count("sweep") for test in story(tmp_path).split("start")[1:]] == [2, 2, 1, 3, 2]


@pytest.mark.parametrize(
    ("fault", "at", "code"),
    [
        ("signal-stops", 3, "duty-changed"),
        ("signal-fades", 3, "duty-changed"),
        ("off-channel", 3, "wrong-channel"),
        ("instrument-error", 6, "instrument-error"),
        ("eut-reboots", 6, "eut-rebooted"),
    ],
)
def test_a_fault_at_the_third_point_is_refused_though_a_new_start_would_mend_it(tmp_path, fault, at, code):
    with virtual(eut={"protocol": "hci"}, faults=[{"name": fault, "at": at, "times": 1}]) as bench:
        record = run(tmp_path, bench)
        assert not bench.transmitting
    assert (record.error.code, len(record.points), record.verdicts) == (code, 2, {})
    assert record.attempts[0].traces


@pytest.mark.parametrize("protocol", ["dtm", "hci"])
def test_a_signal_that_outlasts_its_test_is_found_after_a_sweep_ahead_has_failed(tmp_path, protocol):
    faults = [{"name": "instrument-error", "at": 6, "times": 1}, {"name": "end-ineffective", "at": 3}]
    with virtual(eut={"protocol": protocol}, faults=faults) as bench:
        record = run(tmp_path, bench)
        assert bench.transmitting
    assert (record.error.code, record.transmitter) == ("instrument-error", "unconfirmed")


def test_an_end_that_fails_fails_its_point_and_keeps_the_traces(tmp_path):
    with virtual(eut={"protocol": "hci"}, faults=[{"name": "eut-goes-quiet", "at": 3}]) as bench:
        record = run(tmp_path, bench, eut="timeout_s = 0.1")
    assert (len(record.points), len(record.attempts[0].traces), record.transmitter) == (2, 2, "unconfirmed")


@pytest.mark.parametrize("analyzer", ["keysight-psa", "rs-fsw", "siglent-ssa", "rigol-dsa", "rigol-rsa"])
def test_each_kind_of_analyzer_follows_a_level_that_changes(tmp_path, analyzer):
    with virtual(analyzer=analyzer, eut={"level_by_mhz": {2402: -8, 2404: -8, 2406: 12, 2408: 12}}) as bench:
        assert_true_to_the_model(run(tmp_path, bench), bench)
