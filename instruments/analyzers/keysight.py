"""Keysight (Agilent): the X-Series (CXA, EXA, MXA, PXA, UXA and the MXE receivers), the PSA and the ESA."""

from dataclasses import replace

from instruments.analyzers.family import ALL_DETECTORS, Alarm, Family, Screen, Status
from instruments.roles import AnalyzerLimits

_ALIGNMENT_DUE = Alarm(
    ":STAT:QUES:CAL",
    1 << 12 | 1 << 14,  # of the RF section, and of everything
    "needs an alignment, so its levels are uncalibrated. Press System > Alignments > Align Now > All, and run again.",
)
_ALIGNMENT_FAILED = Alarm(
    ":STAT:QUES:CAL",
    1 << 3 | 1 << 4 | 1 << 5 | 1 << 6,  # of the RF section, the IF, the LO and the ADC
    "says that an alignment has failed, so its levels are uncalibrated. Take the signal off its input, press System > "
    "Alignments > Align Now > All, and run again. If that fails too, it needs service.",
)
_TOO_FAST = Alarm(
    ":STAT:QUES:INT:UNC",
    1 << 0,
    "shows Meas Uncal: the sweep is too fast for its filter, so its levels are uncalibrated. Press Mode Preset, then "
    "System > Alignments > Align Now > All, and run again.",
    latches=True,
)


def _stored(file: str) -> Screen:
    return Screen(f":MMEM:DATA? '{file}'", (f":MMEM:STOR:SCR '{file}'",), f":MMEM:DEL '{file}'")


X_SERIES = Family(
    name="keysight-x",
    pattern=r"(keysight|agilent).*,N90[0-4]\d",
    limits=AnalyzerLimits(
        min_hz=9e3,
        max_hz=3e9,
        max_rbw_hz=8e6,
        max_vbw_hz=50e6,
        min_points=101,
        max_points=40_001,
        detectors=ALL_DETECTORS,
        min_sweep_s=1e-6,
        max_reference_dbm=30,
        max_attenuation_db=50,
        max_input_dbm=30,
        max_accurate_rbw_hz=3e6,
    ),
    models={
        r"^N9000": {"max_reference_dbm": 23},
        r"^N9010": {"max_hz": 3.6e9, "max_attenuation_db": 60},
        r"^N90[234]": {"max_hz": 3.6e9, "max_attenuation_db": 70},
        r",A\.(1[89]|[2-9]\d)": {"max_points": 100_001},
    },
    top_query=":FREQ:STOP? MAX",  # the top frequency is an option that *IDN? does not show
    top_options={"503": 3, "507": 7, "508": 8.4, "513": 13.6, "526": 26.5, "532": 32, "543": 43, "544": 44, "550": 50},
    reset=(":ABOR", ":INST:SEL SA", "*RST", ":CONF:SAN", "*CLS"),
    setup=(":TRIG:SOUR IMM", ":FORM REAL,32", ":FORM:BORD SWAP"),
    corrections_off=(":CORR:SA:GAIN 0", ":CORR:CSET:ALL OFF"),
    # The average detector and trace averaging both follow AVER:TYPE, whose preset averages decibels.
    constants={":INIT:CONT": ("OFF", "0"), ":UNIT:POW": ("DBM",), ":AVER:TYPE": ("RMS", "POW")},
    offset=":DISP:WIND:TRAC:Y:RLEV:OFFS",
    headers={
        "attenuation_db": ":SENS:POW:ATT",
        "reference_dbm": ":DISP:WIND:TRAC:Y:RLEV",
        "span_hz": ":SENS:FREQ:SPAN",
        "center_hz": ":SENS:FREQ:CENT",
        "rbw_hz": ":SENS:BAND:RES",
        "vbw_hz": ":SENS:BAND:VID",
        "points": ":SWE:POIN",
        "detector": ":DET:TRAC1",
        "time_s": ":SENS:SWE:TIME",
        "count": ":AVER:COUN",
        "mode": ":TRAC1:TYPE",
    },
    detectors={"peak": ("POS",), "rms": ("AVER",), "sample": ("SAMP",)},
    modes={"write": ("WRIT",), "max-hold": ("MAXH",), "average": ("AVER",)},
    start=":INIT:IMM",
    force_swept=":SWE:TYPE SWE",
    trace_query=":TRAC? TRACE1",
    binary="<f4",
    screens=(Screen(":HCOP:SDUM:DATA?"), _stored(r"D:\station.png")),
    status=Status(":STAT:QUES:INT", overload=1 << 4 | 1 << 5, uncalibrated=1 << 3, stale=1 << 12),
    alarms=(_ALIGNMENT_FAILED, _ALIGNMENT_DUE, _TOO_FAST),
    # A condition is queued as it begins, and plus 1000 as it ends. The registers tell whether these still hold.
    notices=r"^64,|^1\d\d\d,|cleared|^\d+,.*(meas uncal|align.*(required|needed))",
    aligns_itself=True,
    opc_holds_off=True,
)

# Their max hold ignores the count and outlasts a new sweep, so only single sweeps are taken.
PSA = replace(
    X_SERIES,
    name="keysight-psa",
    pattern=r"(keysight|agilent|hewlett).*,E444[035678]A",
    limits=replace(X_SERIES.limits, max_points=8192, max_attenuation_db=70),
    top_ghz={"E4443": 6.7, "E4445": 13.2, "E4440": 26.5, "E4447": 42.98, "E4446": 44, "E4448": 50},
    models={},
    top_query=":FREQ:CENT? MAX",
    top_options={},
    reset=(":ABOR", ":INST:SEL SA", "*RST", "*CLS"),
    optional_setup=(":AVER OFF",),
    corrections_off=(":CORR:OFFS:MAGN 0", ":CORR:CSET:ALL OFF"),
    headers={name: header for name, header in X_SERIES.headers.items() if name != "count"}
    | {"detector": ":DET", "mode": ":TRAC1:MODE"},
    detectors={"peak": ("POS",), "rms": ("AVER", "RMS"), "sample": ("SAMP",)},
    modes={"write": ("WRIT",)},
    screens=(_stored("R:STATION.GIF"), _stored("C:STATION.GIF")),
    reset_s=10,
    opc_holds_off=False,
)
ESA = replace(
    PSA,
    name="keysight-esa",
    pattern=r"(keysight|agilent|hewlett).*,E44(0[1234578]|11)B",
    limits=replace(PSA.limits, max_rbw_hz=5e6, max_vbw_hz=3e6, min_sweep_s=1e-3, max_attenuation_db=65),
    top_ghz={"E44[01]1": 1.5, "E440[23]": 3, "E4404": 6.7, "E4405": 13.2, "E440[78]": 26.5},
    models={r",A\.0[0-7]\.": {"detectors": frozenset({"peak", "sample"})}},
    setup=(":TRIG:SOUR IMM", ":FORM ASC"),  # a bus that loses bit 7 would flip the sign of binary levels
    binary=None,
    force_swept=None,
    status=Status(":STAT:QUES:INT", overload=0, uncalibrated=1 << 3, stale=1 << 12),
    retrace_s=0.3,
)
