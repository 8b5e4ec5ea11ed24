"""What an analyzer says of itself, and what its last user left behind."""

import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from tests.instruments.analyzers.scripts import (
    ESA,
    ESU,
    FSL,
    FSQ,
    NOISE,
    PSA,
    RAMP,
    SWEEP,
    dsa,
    fsw,
    rsa,
    ssa,
    text,
    x_series,
)
from tests.instruments.peers import floats, refusal

TRACE = ":TRAC? TRACE1"
WIDE = replace(SWEEP, center_hz=5e9, span_hz=4e9, time_s=0.1, detector="peak", swept=True)


@pytest.mark.parametrize(
    ("family", "query", "bit", "keys"),
    [
        (x_series, ":STAT:QUES:CAL:COND?", 14, "Align Now"),
        (x_series, ":STAT:QUES:INT:UNC:COND?", 0, "Meas Uncal"),
        (fsw, ":STAT:QUES:COND?", 8, "Start Self Alignment"),
    ],
)
def test_an_uncalibrated_analyzer_is_refused_at_once_or_with_its_next_trace(connect, family, query, bit, keys):
    with refusal("uncalibrated", keys):
        connect(family({query: str(1 << bit)}))
    analyzer = connect(family({query: ["0", str(1 << bit)]}))
    with refusal("uncalibrated", keys):
        analyzer.acquire(SWEEP)


def test_a_latch_is_emptied_before_its_summary_bit_is_read(connect):
    peer, latched = x_series(), []
    peer.answers["*OPC?"] = lambda _: latched.append(True) or "1"
    peer.answers[":STAT:QUES:INT:UNC?"] = lambda _: latched.clear() or "1"
    peer.answers[":STAT:QUES:INT:COND?"] = lambda _: "8" if latched else "0"
    assert connect(peer).acquire(SWEEP).overload is False


def test_conditions_that_have_ended_are_no_errors(connect):
    peer = x_series()
    analyzer = connect(peer)
    peer.errors += ['+64,"Align Now All required - DETECTED"', '+1064,"Align Now All required - CLEARED"']
    assert analyzer.acquire(SWEEP).levels_dbm.max() == -10
    peer.errors.append('+503,"Frequency reference unlocked - DETECTED"')
    with refusal("instrument-error", "unlocked"):
        analyzer.acquire(SWEEP)


def test_a_register_that_a_unit_lacks_is_asked_for_only_once(connect):
    peer = x_series(unknown=[":STAT:QUES:INT:UNC:COND", ":STAT:QUES:INT:UNC"])
    assert connect(peer).acquire(SWEEP).levels_dbm.max() == -10
    assert peer.unanswered == [":STAT:QUES:INT:UNC:COND?"]


def test_a_sweep_that_an_alignment_holds_back_is_waited_for(connect):
    peer = x_series()
    analyzer = connect(peer, timeout_s=0.5)
    peer.answers["*OPC?"] = lambda _: time.sleep(0.8 if peer.commands[-1] == ":INIT:IMM" else 0) or "1"
    assert analyzer.acquire(SWEEP).levels_dbm.max() == -10


def test_each_active_transducer_is_switched_off(connect):
    peer = fsw({":CORR:TRAN:ACT?": ["'Cable 1','Pad'", "''"]})
    connect(peer)
    sent = [command for command in peer.commands if ":TRAN" in command]
    assert sent == [":CORR:TRAN:SEL 'Cable 1'", ":CORR:TRAN OFF", ":CORR:TRAN:SEL 'Pad'", ":CORR:TRAN OFF"]


@pytest.mark.parametrize(
    "peer",
    [
        fsw({":CORR:TRAN:ACT?": "'Cable'"}),
        fsw({":CORR:TRAN?": "1"}, FSQ, unknown=[":CORR:TRAN:ACT"]),
        fsw({":CORR:TSET?": "1"}, ESU),
        x_series({":CORR:CSET:ALL?": "1"}),
        x_series({":CORR:OFFS:MAGN?": "-1.0E+01"}, PSA),
    ],
)
def test_a_correction_that_stays_on_is_refused(connect, peer):
    with refusal("correction-on", "Switch it off"):
        connect(peer)


@pytest.mark.parametrize(
    ("answers", "unknown", "gigahertz", "known"),
    [
        ({":FREQ:STOP? MAX": "3.700000000E+09"}, [], 3.6, True),
        ({":FREQ:STOP? MAX": "2.700000000E+10"}, [], 26.5, True),
        ({"*OPT?": '"513,B25,P13"'}, [":FREQ:STOP"], 13.6, True),
        ({}, [":FREQ:STOP"], 3.6, False),
    ],
)
def test_the_top_frequency_is_asked_for(connect, answers, unknown, gigahertz, known):
    limits = connect(x_series(answers, unknown=unknown)).limits
    assert (limits.max_hz / 1e9, limits.max_hz_known) == (gigahertz, known)


def test_fft_is_forbidden_once_and_a_wide_span_follows_its_centre(connect):
    peer = x_series()
    analyzer = connect(peer)
    assert analyzer.acquire(WIDE).sweep.swept and analyzer.acquire(WIDE).sweep.swept
    assert peer.commands.count(":SWE:TYPE SWE") == 1
    assert ":SENS:FREQ:CENT 5000000000;:SENS:FREQ:SPAN 4000000000" in ";".join(peer.commands)
    assert not connect(x_series(unknown=[":SWE:TYPE"])).acquire(WIDE).sweep.swept


def test_the_older_rohde_schwarz_platform(connect):
    peer = fsw({TRACE: floats(np.resize(RAMP, 1251)), ":STAT:QUES:POW:COND?": "8"}, ESU)
    trace = connect(peer).acquire(SWEEP)
    assert (trace.sweep.points, trace.overload, peer.unanswered) == (1251, True, [])
    assert {":AVER:TYPE LIN", ":SWE:POIN 1251", ":BAND:TYPE NORM", ":INP:GAIN:STAT OFF"} <= set(peer.commands)
    assert ":INP:ATT:PROT:RES" not in peer.commands
    assert peer.commands.index("*RST") < peer.commands.index(":INST SAN") < peer.commands.index(":UNIT:POW DBM")


def test_an_fsl_is_never_asked_how_it_averages(connect):
    peer = fsw(identity=FSL, unknown=[":AVER:TYPE"])
    trace = connect(peer).acquire(replace(SWEEP, mode="average", count=3))
    assert (trace.sweep.count, peer.commands.count(":INIT"), peer.unanswered) == (3, 3, [])


def test_a_psa_holds_single_sweeps_and_sees_an_overload_in_any(connect):
    peer = x_series({TRACE: [floats([level] * 751) for level in (-20.1, -10.1, -30.1)]}, PSA)
    analyzer, latched = connect(peer), []
    peer.answers["*OPC?"] = lambda _: latched.append(peer.commands.count(":INIT:IMM") == 2) or "1"

    def read_latch(_):
        overloaded = any(latched)
        latched.clear()
        return "16" if overloaded else "0"

    peer.answers[":STAT:QUES:INT?"] = read_latch
    trace = analyzer.acquire(replace(SWEEP, detector="peak", mode="max-hold", count=3))
    assert (trace.levels_dbm.min(), trace.overload) == (pytest.approx(-10.1), True)
    assert {":TRAC1:MODE WRIT", ":DET POS"} <= set(peer.commands) and not any("MAXH" in each for each in peer.parts)


def test_an_esa_sends_text_and_cannot_tell_an_overload(connect):
    peer = x_series({TRACE: text(RAMP)}, ESA)
    assert connect(peer).acquire(SWEEP).overload is None
    assert ":FORM ASC" in peer.commands


def test_an_early_esa_has_no_rms_detector(connect):
    analyzer = connect(x_series({TRACE: text(RAMP)}, ESA.replace("A.14", "A.07"), unknown=[":AVER:TYPE"]))
    assert analyzer.limits.detectors == {"peak", "sample"}
    assert analyzer.acquire(replace(SWEEP, detector="peak")).levels_dbm.max() == -10


def test_a_unit_that_stays_in_another_mode_is_refused(connect):
    with refusal("setting-ignored", "mode is 'RTSA'"):
        connect(rsa({":INST:SEL?": "RTSA"}))


def test_a_siglent_is_given_time_only_for_a_real_change_of_mode(connect, pauses):
    connect(ssa({":INST?": "SA"}))
    assert pauses == [2]
    connect(ssa())
    assert pauses[1] >= 5


def test_a_siglents_averaging_count_and_a_reply_with_a_unit(connect):
    peer = ssa({":FREQ:CENT?": "2.44 GHz", ":SWE:TIME?": "2.0 ms", ":DISP:WIND:TRAC:Y:RLEV?": "-5.00dBm"})
    averaged = replace(SWEEP, mode="average", count=7)
    assert connect(peer).acquire(averaged).sweep == averaged
    assert ":AVER:TRAC1:COUN 7" in peer.commands


def test_a_rigol_that_says_it_is_busy_is_asked_again_until_the_deadline(connect):
    peer = dsa()
    analyzer = connect(peer, timeout_s=0.5)
    peer.answers["*OPC?"] = ["0", "0", "1"]
    assert analyzer.acquire(SWEEP).levels_dbm.max() == -10
    peer.answers["*OPC?"] = "0"
    with refusal("timeout"):
        analyzer.acquire(SWEEP)


def test_an_unfinished_trace_is_read_again_and_later_sweeps_get_longer(connect, pauses):
    fresh = NOISE[::-1]
    unfinished = [*fresh[:400], *NOISE[400:]]
    analyzer = connect(
        rsa({":TRAC:DATA? TRACE1": [text(NOISE), text(NOISE), text(unfinished), text(fresh), text(RAMP)]})
    )
    analyzer.acquire(SWEEP)
    assert analyzer.acquire(SWEEP).levels_dbm == pytest.approx(fresh, abs=1e-3)
    pauses.clear()
    analyzer.acquire(SWEEP)
    assert pauses == [pytest.approx(2 * SWEEP.time_s + 1)]


def test_an_acquisition_takes_five_round_trips(connect):
    peer = x_series()
    analyzer = connect(peer)
    peer.messages.clear()
    analyzer.acquire(SWEEP)
    assert len(peer.messages) == 5


def test_a_sweep_that_was_set_ahead_sends_the_same_commands_in_fewer_messages(connect):
    plain, ahead = x_series(), x_series()
    connect(plain).acquire(SWEEP)
    analyzer = connect(ahead)
    analyzer.set_ahead(SWEEP)
    *set_up, settings, read_back, start, read_again, fetch = plain.messages
    assert ahead.messages == [*set_up, f"{settings};{read_back}"]
    analyzer.acquire(SWEEP)
    assert ahead.messages[len(set_up) + 1 :] == [f"{start};{read_again}", fetch]


@pytest.mark.parametrize("family", [fsw, partial(x_series, identity=PSA)], ids=["FSW", "PSA"])
def test_nothing_follows_opc_in_a_message_unless_the_manual_says_that_it_waits(connect, family):
    peer = family()
    analyzer = connect(peer)
    analyzer.set_ahead(SWEEP)
    analyzer.acquire(SWEEP)
    assert [message for message in peer.messages if "*OPC?;" in message] == []


@pytest.mark.parametrize(
    ("answers", "code"),
    [({":SENS:BAND:RES?": "1E4"}, "setting-ignored"), ({":SYST:ERR?": ['-221,"Conflict"', "0"]}, "instrument-error")],
)
def test_a_sweep_that_was_set_ahead_is_checked_like_any_other(connect, monkeypatch, answers, code):
    monkeypatch.setattr("instruments.analyzers.driver._SETTLING_S", (0.001, 0.001))
    peer = x_series()
    analyzer = connect(peer)
    peer.answers.update(answers)
    with refusal(code, "RBW|Conflict"):
        analyzer.set_ahead(SWEEP)
        analyzer.acquire(SWEEP)


@pytest.mark.parametrize("family", [x_series, fsw, ssa])
def test_another_sweep_than_was_set_ahead_gets_its_own_settings(connect, family):
    analyzer = connect(family())
    analyzer.set_ahead(replace(SWEEP, center_hz=2402e6, attenuation_db=30))
    found = analyzer.acquire(SWEEP).sweep
    assert (found.center_hz, found.attenuation_db) == (2440e6, 10)


def test_a_doubtful_query_that_is_answered_with_the_word_error_counts_as_unknown(connect):
    assert connect(ssa({":CORR:CSET:ALL?": "error"})).acquire(SWEEP).levels_dbm.max() == -10


def test_a_correction_whose_switch_was_lost_is_switched_again(connect):
    peer = ssa({":CORR:CSET:ALL?": ["1", "0"]})
    connect(peer)
    assert peer.commands.count(":CORR:CSET:ALL OFF") == 2


def test_a_rigol_is_not_asked_about_corrections_that_it_may_not_know(connect):
    peer = rsa()
    connect(peer).acquire(SWEEP)
    assert ":SENS:CORR:CSET:ALL OFF" in peer.messages
    assert ":SENS:CORR:CSET:ALL?" not in peer.messages
