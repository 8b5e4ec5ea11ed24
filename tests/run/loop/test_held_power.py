"""Over neighbouring channels the maximum is set once, and no point may be the lower for it."""

import pytest

import station
from instruments.traffic import read_exchanges
from tests.benches import assert_true_to_the_model, codes, virtual, write_plan

pytestmark = pytest.mark.usefixtures("no_report")

NEIGHBOURS_MHZ = [2402, 2404, 2406, 2408, 2410]
SET_MAXIMUM, END = b"\x09\x7f", b"\xc0\x00"


def settings_between_tests(folder):
    with (folder / "traffic.jsonl").open() as log:
        sent = [data for direction, data in read_exchanges(log, "eut") if direction == "send"]
    first_test = next(place for place, word in enumerate(sent) if word[0] >> 6 == 2)
    return sent[first_test:].count(SET_MAXIMUM)


def run(folder, bench, frequencies_mhz=NEIGHBOURS_MHZ):
    record = station.run_plan(write_plan(folder, frequency_mhz=frequencies_mhz), bench, folder).record
    assert_true_to_the_model(record, bench)
    assert (len(record.points), record.attempts) == (len(frequencies_mhz), ())
    assert {len(point.traces) for point in record.points} == {2}
    return record


@pytest.mark.parametrize("frequencies_mhz, settings", [(NEIGHBOURS_MHZ, 0), ([2402, 2440, 2480], 2)])
def test_only_neighbours_go_without_the_setting(tmp_path, frequencies_mhz, settings):
    with virtual(eut={"level_dbm": 4}) as bench:
        record = run(tmp_path, bench, frequencies_mhz)
    assert settings_between_tests(tmp_path) == settings
    assert {point.reported_dbm for point in record.points} == {4}


@pytest.mark.parametrize("boot_dbm", [3, -40])
@pytest.mark.parametrize("reboots_at_mhz", [[2406], NEIGHBOURS_MHZ], ids=["once", "at every End"])
def test_a_silent_reboot_between_two_tests_costs_no_decibel(tmp_path, monkeypatch, reboots_at_mhz, boot_dbm):
    with virtual(eut={"level_dbm": 4, "boot_dbm": boot_dbm}, path_loss_db=30) as bench:
        firmware, feed, channels_mhz, reboots = bench._firmware, bench._firmware.feed, [None], []

        def feed_and_reboot(word):
            answer = feed(word)
            if word[0] >> 6 == 2:
                channels_mhz.append(2402 + 2 * (word[0] & 0x3F))
            if word == END and channels_mhz[-1] in reboots_at_mhz:
                reboots.append(firmware.boot())
            return answer

        monkeypatch.setattr(firmware, "feed", feed_and_reboot)
        assert "retaken" in codes(run(tmp_path, bench))
    assert reboots and len(channels_mhz[1:]) == len(NEIGHBOURS_MHZ) + 1  # one point was taken again


def test_a_channel_that_is_really_weaker_is_kept_as_it_is(tmp_path):
    with virtual(eut={"level_by_mhz": {2402: 4, 2406: 4, 2408: 1, 2410: 1}}) as bench:
        assert "retaken" not in codes(run(tmp_path, bench))
    assert settings_between_tests(tmp_path) == 2
