from xml.etree import ElementTree

import pytest

import station
from station.examples import FOLDER
from station.record.checks import held_against, not_measured
from tests.benches import command, write_plan


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    def run(measure=None, frequency_mhz=(2402, 2480), **scenario):
        folder = tmp_path_factory.mktemp("run")
        station.run_plan(write_plan(folder, measure, frequency_mhz=frequency_mhz), station.Scenario(**scenario), folder)
        return folder

    return {
        "base": run(),
        "other noise": run(seed=5),
        "0.7 dB up": run(eut={"level_dbm": 0.7}),
        "longer packets": run({"payload_bytes": 36}),
        "one channel": run(frequency_mhz=2402),
        "too strong": run(eut={"level_dbm": 8}),
        "failed": run(faults=[{"name": "no-signal", "at": 2}]),
    }


@pytest.mark.parametrize(
    "old, new, options, status, kinds",
    [
        ("base", "other noise", [], 0, set()),
        ("base", "0.7 dB up", [], 1, {"drift"}),
        ("0.7 dB up", "base", [], 1, {"drift"}),
        ("base", "0.7 dB up", ["--tolerance-db", 0.8], 0, set()),
        ("base", "longer packets", [], 1, {"drift"}),  # 58.88 % against 60.16 %
        ("base", "longer packets", ["--tolerance-percent", 2], 0, set()),
        ("base", "one channel", [], 1, {"missing"}),
        ("one channel", "base", [], 0, {"added"}),
        ("base", "too strong", ["--tolerance-db", 20], 1, {"verdict"}),
        ("base", "failed", [], 1, {"incomplete", "missing"}),
    ],
)
def test_what_is_a_regression(runs, old, new, options, status, kinds):
    ended = command("compare", runs[old], runs[new], *options, "--json")
    assert (ended.status, ended.json["regression"]) == (status, bool(status))
    assert {difference["kind"] for difference in ended.json["differences"]} == kinds


def test_the_table_names_the_point_and_the_drift(runs):
    out = command("compare", runs["base"], runs["0.7 dB up"]).out
    assert "BLE 2480 MHz 1M" in out and "+0.70 dB" in out and "REGRESSION" in out
    assert "0.5 dB of power, 1 point of duty" in out


def test_declared_figures_are_compared_too():
    plan = station.load_plan(FOLDER / "ble-fob.toml")
    quieter = plan.radio[0].model_copy(update={"duty_percent": 10})
    old, new = station.evaluate_plan(plan), station.evaluate_plan(plan.model_copy(update={"radio": (quieter,)}))
    assert {each.quantity for each in station.compare_runs(old, new).differences} == {"duty_percent"}


@pytest.mark.parametrize("tolerance", ["nan", "-1", "inf"])
def test_a_tolerance_that_would_hide_drift_is_refused(runs, tolerance):
    assert command("compare", runs["base"], runs["too strong"], "--tolerance-db", tolerance).status == 2


def test_a_baseline_with_no_points_is_refused(runs):
    new = station.load_run(runs["too strong"])
    empty = station.Run(None, station.load_run(runs["failed"]).record.model_copy(update={"points": ()}))
    with pytest.raises(station.InputError, match="no points"):
        station.compare_runs(empty, new)


def junit_cases(path):
    return {case.get("name"): case[0] for case in ElementTree.parse(path).iter("testcase")}


@pytest.mark.parametrize(
    "old, new, failed",
    [
        ("base", "other noise", set()),
        ("one channel", "base", set()),
        ("base", "one channel", {"BLE 2480 MHz 1M"}),
        ("base", "too strong", {"BLE 2402 MHz 1M", "BLE 2480 MHz 1M", "fcc"}),
        ("base", "failed", {"BLE 2480 MHz 1M", "new run"}),
    ],
)
def test_junit_fails_where_the_comparison_does(runs, tmp_path, old, new, failed):
    status = command("compare", runs[old], runs[new], "--junit", tmp_path / "out/drift.xml").status
    cases = junit_cases(tmp_path / "out/drift.xml")
    assert {"BLE 2402 MHz 1M", "BLE 2480 MHz 1M", "fcc"} <= cases.keys()
    assert ({name for name, result in cases.items() if result.tag == "failure"}, status) == (failed, int(bool(failed)))


def test_a_lost_baseline_replaces_the_last_green_junit_file(runs, tmp_path):
    command("compare", runs["base"], runs["base"], "--junit", tmp_path / "drift.xml")
    assert command("compare", tmp_path / "lost", runs["base"], "--junit", tmp_path / "drift.xml").status == 2
    (result,) = junit_cases(tmp_path / "drift.xml").values()
    assert result.tag == "error" and "lost is not a run folder" in result.get("message")


def test_junit_never_replaces_a_record(runs):
    assert command("compare", runs["base"], runs["base"], "--junit", runs["base"] / "record.json").status == 2
    assert station.load_run(runs["base"]).record.passed


def with_check(run, outcome):
    (point,) = run.record.points
    checks = {
        "pass": [held_against("power-limits", point, 0, "dBm", -1, 1)],
        "fail": [held_against("power-limits", point, 0, "dBm", 1, 2)],
        "incomplete": [not_measured("power-limits", point, "dBm", "Not measured.")],
        None: [],
    }
    return station.Run(None, run.record.model_copy(update={"checks": tuple(checks[outcome])}))


@pytest.mark.parametrize(
    "was, now, kinds, regression",
    [
        ("pass", "pass", [], False),
        ("pass", "fail", ["limit"], True),
        ("pass", "incomplete", ["limit"], True),
        ("pass", None, ["missing"], True),
        (None, "fail", ["limit"], True),
        ("fail", "incomplete", ["limit"], True),
        ("fail", None, ["missing"], True),
        ("fail", "fail", ["limit"], False),
        ("fail", "pass", ["limit"], False),
    ],
)
def test_checks_are_compared(runs, was, now, kinds, regression):
    run = station.load_run(runs["one channel"])
    comparison = station.compare_runs(with_check(run, was), with_check(run, now))
    assert ([each.kind for each in comparison.differences], comparison.regression) == (kinds, regression)
