"""Traces whose columns, settings or numbers could be taken for something else."""

import numpy as np
import pytest

from instruments.analyzers.checks import impossible
from station.errors import InputError
from station.formats.tables import Table
from station.measure.exported import faults, reading
from tests.formats.exports import rows
from tests.formats.test_traces import SWEEP, assert_is, read

TRACE = "Frequency (MHz),Level (dBm)\n5790,-60\n5800,0\n5810,-60\n"
MHZ = SWEEP[0] / 1e6, SWEEP[1]


@pytest.mark.parametrize(
    "row", ["Sweep Time,2000.000000,Auto", "Sweep Time(s),0.002", "Sweep Time(ms),2,Auto", "Sweep Time,0.002"]
)
def test_siglents_sweep_time(row):
    head = f"Machine Module,SSA3021X\nY Axis Unit,dBm\n{row}\nStart Frequency,915000000\nStop Frequency,915000000\n"
    assert read(head + "Trace Data\n0,-70\n1,-5\n2,-70\n").x == pytest.approx([0, 0.001, 0.002])


@pytest.mark.parametrize(
    "head",
    [
        "Ref,0dBm,Ref Offset,20\nVBW,30000,AUTO,RBW,10000,MAN",
        "Ref Offset: 20 dB\nRBW: 10 kHz, VBW: 30 kHz",
        "# RBW=10 kHz; VBW=30 kHz; Ref Offset=20 dB",
        "RBW 10 kHz VBW 30 kHz Ref Offset: 20 dB",
    ],
)
def test_several_settings_in_a_row(head):
    setup = read(f"{head}\n{TRACE}").setup
    assert (setup.rbw_hz, setup.vbw_hz, setup.offset_db) == (10_000, 30_000, 20)


@pytest.mark.parametrize("level", [1e-45, -9.9e37, 9.91e37, -401, -399, 49, 101, 0, 1e-15])
def test_a_level_is_absurd_in_a_file_if_it_is_in_a_live_trace(level):
    text = TRACE.replace("5800,0", f"5795,{level}\n5800,-20")
    if impossible(np.array([-60, level, -20, -60.0])):
        with pytest.raises(InputError, match="line 3"):
            read(text)
    else:
        assert read(text).levels_dbm.max() == max(level, -20)


def test_a_level_may_hold_an_offset_that_the_file_does_not_show():
    for level, codes in ((49, []), (53, ["level-too-high"])):
        export = read(TRACE.replace("5800,0", f"5800,{level}"))
        assert export.levels_dbm.max() == level
        assert [finding.code for finding in faults.cautions(reading.read(export, "t.csv", None, None), 0)] == codes


@pytest.mark.parametrize(
    ("titles", "rows"),
    [
        ("Level (dBm),Spec (dBm)", "-60,10 0,10 -60,10"),
        ("Level (dBm),Power (mW)", "-60,1e-6 0,1 -60,1e-6"),
        ("Level (dBm),Level (dBuV)", "-60,47 0,107 -60,47"),
        ("Level (limiter on) (dBm)", "-60 0 -60"),
        ("Level w/ 2 W pad (dBm)", "-60 0 -60"),
        ("Level at 0.1 dBm drive (dBm)", "-60 0 -60"),
        ("Level (dBm) x 10 sweeps", "-60 0 -60"),
        ("Level (dB µV)", "47 106.99 47"),
    ],
)
def test_a_title_may_say_more_than_the_unit(titles, rows):
    assert read(columns(titles, *rows.split())).levels_dbm.max() == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("title", ["PSD (dBm) / 3 kHz", "Level (dBm per Hz)", "Level rel. to 10 dBm (dB)"])
def test_a_density_or_a_ratio_is_no_power(title):
    with pytest.raises(InputError, match="not a power trace"):
        read(columns(title, -120, -60, -120))


@pytest.mark.parametrize("unit", ["(0.01 dBm)", "[x0.1 dBm]", "(1/100 dBm)", "(dBm x 10)", "(dBm) *100", "(dBm/100)"])
def test_tenths_and_hundredths_are_not_taken_for_dbm(unit):
    with pytest.raises(InputError, match="Save it in dBm"):
        read(columns(f"Level {unit}", -30, -25, -30))


def test_hundredths_in_one_column_leave_the_other_readable():
    text = columns("Level (dBm),Raw (0.01 dBm)", "-3,-300", "-2,-200", "-3,-300")
    assert read(text, trace=1).levels_dbm.max() == -2
    with pytest.raises(InputError, match="Save it in dBm"):
        read(text, trace=2)


def test_a_header_and_a_title_must_agree_on_the_unit():
    with pytest.raises(InputError, match="both dbuv and dbm"):
        read(f"Y Unit,dBuV\n{TRACE}")


def test_a_corrected_level_beside_the_raw_one_is_asked_about():
    with pytest.raises(InputError, match="--trace 2"):
        read(columns("Level (dBm),Corrected", "-70,-60", "-10,0", "-70,-60"))


def columns(titles, *levels):
    return f"Frequency (MHz),{titles}\n" + "".join(f"{5790 + 10 * n},{row}\n" for n, row in enumerate(levels))


@pytest.mark.parametrize(
    "text",
    [
        columns("Min (dBm),Max (dBm)", "-80,-60", "-40,0", "-80,-60"),
        columns("Min (dBm),Max", "-80,-60", "-40,0", "-80,-60"),
        columns("Limit (dBm),Level (dBm)", "10,-60", "10,0", "10,-60"),
        columns("Raja (dBm),Taso (dBm)", "10,-60", "10,0", "10,-60"),
        columns("Pienin (dBm),Suurin (dBm)", "-80,-60", "-40,0", "-80,-60"),
    ],
    ids=range(5),
)
def test_a_column_that_may_not_be_the_signal_is_asked_about(text):
    with pytest.raises(InputError, match="--trace 2"):
        read(text)
    assert read(text, trace=2).levels_dbm.max() == 0


@pytest.mark.parametrize("second", ["Min (dBm)", "Limit (dBm)"])
def test_a_first_column_that_leads_is_read(second):
    assert read(columns(f"Level (dBm),{second}", "-60,-70", "0,-70", "-60,-70")).levels_dbm.max() == 0


ANRITSU = (
    "<ANRITSU>\nMODEL,MS2721B\n# Begin TRACE A Setup\nUNITS,0.000000\nCENTER_FREQ,2440.000000\nSPAN,10.000000\n"
    "RBW,3.000000\nVBW,1.000000\nUI_DATA_POINTS,21.000000\n# Setup Done\n# Begin TRACE A Data\n"
    + rows(MHZ, "P_0,{1:f} , {0:f} ,MHz")
    + "\n# Data Done\nMKR_SPA_FREQ0,2440.0\n"
)
TEKTRONIX = (
    "Spectrum 1,3/4/2026\n[Global Parameters]\nReference Level,0,dBm\n[Parameters]\nResolution Bandwidth,3000000,Hz\n"
    "[Trace Parameters]\nSpectrogram Trace\nDetection,MinusPeak,\n"
    "Video Bandwidth Enable,true,\nVideo Bandwidth,1000000,Hz\n"
    "[Trace Parameters]\nTrace 1\nFunction,MaxHold,\nDetection,CISPRPk,\n"
    "[Traces]\n[Trace]\nTrace 1,,dBuV,0,0.0002\nNumberPoints,21\nXStart,2435000000,Hz\nXStop,2445000000,Hz\n"
    + rows((SWEEP[0], SWEEP[1] + 106.9897), "{1:f},{0:.0f}")
)


@pytest.mark.parametrize(
    ("text", "detector"),
    [(ANRITSU, None), (ANRITSU.replace("P_0,", "P_0=").replace(",MHz", "MHz"), None), (TEKTRONIX, "peak")],
    ids=["anritsu", "anritsu spa", "tektronix"],
)
def test_layouts_with_the_level_first(text, detector):
    export = read(text)
    assert_is(export, SWEEP)
    assert (export.setup.rbw_hz, export.setup.vbw_hz, export.setup.detector) == (3e6, 1e6, detector)


def test_an_unknown_unit_code_is_not_taken_for_dbm():
    with pytest.raises(InputError, match="does not state its level unit"):
        read(ANRITSU.replace("UNITS,0", "UNITS,3"))


@pytest.mark.parametrize(
    "text",
    [
        rows(SWEEP, '"{:,.1f}",{:.4f}'),
        rows(SWEEP, '"{:,.0f}","{:.4f}"'),
        rows(SWEEP, "{:_.1f};{:.4f}").replace(".", ",").replace("_", "."),
        rows(SWEEP, "{:_.0f}\t{:.4f}").replace("_", "\u202f"),
        rows(SWEEP, '"{:.1f}";"{:.4f}"').replace(".", ",").replace(";", ","),
    ],
    ids=range(5),
)
def test_marked_numbers_are_not_read_row_by_row(text, monkeypatch):
    counted, slow_rows = [], Table.rows

    def counting(table, *columns):
        for row in slow_rows(table, *columns):
            counted.append(row)
            yield row

    monkeypatch.setattr(Table, "rows", counting)
    assert_is(read(text, x_unit="Hz", level_unit="dBm"), SWEEP)
    assert len(counted) < 5
