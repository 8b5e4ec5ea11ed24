"""A point is saved while the next is measured, and nothing about it may be said or lost meanwhile."""

import time

import pytest

import station
from station.bench.watcher import Watcher
from station.errors import BenchError
from station.record.journal import Journal, recover
from station.run.runner import Runner
from tests.benches import write_plan

CHANNELS_MHZ = [2402, 2440, 2480]


def run(tmp_path, watcher=None, **scenario):
    plan = station.load_plan(write_plan(tmp_path, {"bandwidth": "none"}, frequency_mhz=CHANNELS_MHZ))
    return Runner(watcher=watcher or Watcher()).run(plan, station.Scenario(**scenario), tmp_path / "run")


def before_each_point_is_added(monkeypatch, action):
    add_point = Journal.add_point
    monkeypatch.setattr(Journal, "add_point", lambda journal, point: (action(point), add_point(journal, point)))


def test_on_a_slow_disk_a_point_is_there_before_it_is_shown(tmp_path, monkeypatch):
    before_each_point_is_added(monkeypatch, lambda point: time.sleep(0.05))
    shown = []

    class Looking(Watcher):
        def measured(self, point, done, total):
            record = recover(tmp_path / "run")
            assert {each.role for each in record.equipment} == {"eut", "analyzer"}
            shown.append((done, [each.frequency_mhz for each in record.points]))

    assert run(tmp_path, Looking()).record.status == "complete"
    assert shown == [(1, CHANNELS_MHZ[:1]), (2, CHANNELS_MHZ[:2]), (3, CHANNELS_MHZ)]


@pytest.mark.parametrize("lost_mhz", CHANNELS_MHZ)
@pytest.mark.parametrize("faults", [[], [{"name": "connection-dropped", "at": 3, "times": 1}]], ids=["", "retry"])
def test_one_point_that_cannot_be_saved_leaves_no_verdict(tmp_path, monkeypatch, lost_mhz, faults):
    def fail(point):
        if point.frequency_mhz == lost_mhz:
            raise BenchError("disk", "No room.")

    before_each_point_is_added(monkeypatch, fail)
    record = run(tmp_path, faults=faults).record
    assert (record.status, record.error.code, record.verdicts, record.transmitter) == ("failed", "disk", {}, "off")
    assert [point.frequency_mhz for point in record.points] == [mhz for mhz in CHANNELS_MHZ if mhz < lost_mhz]
