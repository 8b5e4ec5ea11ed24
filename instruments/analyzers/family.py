"""What differs between families of analyzers, as data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from instruments.roles import AnalyzerLimits, Detector, Identity, TraceMode
from instruments.scpi.channel import GAP_S

ALL_DETECTORS: frozenset[Detector] = frozenset({"peak", "rms", "sample"})

Words = tuple[str, ...]
"""A keyword: the first is sent, and any of them may be read back."""


@dataclass(frozen=True)
class Status:
    """A status register. Its latched form catches an overload that lasted for only one burst."""

    register: str
    overload: int  # 0 where no bit is sure to show it
    uncalibrated: int = 0
    stale: int = 0
    input_off: int = 0
    reconnect_input: str = ""


@dataclass(frozen=True)
class Alarm:
    """Bits by which an analyzer says that its levels cannot be trusted. A unit may lack the register."""

    register: str
    bits: int
    says: str  # follows the instrument's name
    latches: bool = False  # it holds a bit of `Status` up until it has been read


@dataclass(frozen=True)
class Screen:
    """One way to get a picture of the screen."""

    query: str
    commands: tuple[str, ...] = ()  # that store it in a file
    delete: str | None = None  # that file, so that an old picture cannot pass for the new one


@dataclass(frozen=True)
class Family:
    name: str  # as `driver` in a bench file
    pattern: str  # searched for in "maker,model", ignoring case
    limits: AnalyzerLimits  # of its least model
    reset: tuple[str, ...]
    setup: tuple[str, ...]  # sent once
    constants: Mapping[str, Words]  # by header: sent once, and read back with every trace
    offset: str  # the header of the reference level's offset
    headers: Mapping[str, str]  # by field of Sweep
    detectors: Mapping[Detector, Words]
    modes: Mapping[TraceMode, Words]  # for a mode that is missing, the driver combines single sweeps itself
    trace_query: str
    screens: tuple[Screen, ...]  # tried in turn
    # Both by a pattern that is searched for in "MODEL,FIRMWARE".
    top_ghz: Mapping[str, float] = field(default_factory=dict)
    models: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # the limits that differ
    top_query: str | None = None
    top_options: Mapping[str, float] = field(default_factory=dict)  # GHz by a name in *OPT?, if that query fails
    binary: str | None = None  # numpy's type for a trace; None for text
    optional_setup: tuple[str, ...] = ()  # sent once, and may be unknown to a unit
    corrections_off: tuple[str, ...] = ()  # the same, but read back if known: they outlast a reset
    has_transducers: bool = False
    may_list_transducers: bool = False
    attenuator_guard: str | None = None  # a query: whether the lab has set it to refuse less than 10 dB
    attenuator_varies: bool = False  # between models of one name, so its end is tried
    select_mode: str | None = None  # the command of `reset` that takes seconds, and whose effect is read back
    start: str = ":INIT"
    zero_span: str | None = None  # where a span of 0 is not the way
    force_swept: str | None = None  # None for a unit that always sweeps
    average_count: str | None = None  # a second header for the count of an averaged trace
    status: Status | None = None
    alarms: tuple[Alarm, ...] = ()
    has_error_queue: bool = True
    notices: str | None = None  # see Link
    # A plain unit takes one command a message, and its *OPC? does not prove that a sweep has ended.
    plain: bool = False
    opc_holds_off: bool = False  # its manual says that what follows *OPC? in a message waits for the answer
    gap_s: float = GAP_S  # after a command
    # Where the number of points cannot be asked for: what a unit gives if it ignores the setting.
    unasked_points: frozenset[int] | None = None
    reset_s: float = 3  # allowed for a reset, on top of the bench's time-out
    retrace_s: float = 0.05  # allowed between sweeps
    aligns_itself: bool = False  # and holds a sweep back meanwhile
    deaf_s: Mapping[str, float] = field(default_factory=dict)  # by command of `reset`
    benign_errors: frozenset[int] = field(default=frozenset({-222}))  # clipped to a limit: the read-back decides

    def limits_of(self, identity: Identity) -> AnalyzerLimits:
        name = f"{identity.model},{identity.firmware}".upper()
        limits = replace(self.limits, max_hz_known=False)
        for pattern, gigahertz in self.top_ghz.items():
            if re.search(pattern, name):
                limits = replace(limits, max_hz=gigahertz * 1e9, max_hz_known=True)
        for pattern, differences in self.models.items():
            if re.search(pattern, name):
                limits = replace(limits, **differences)
        return limits
