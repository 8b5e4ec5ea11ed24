"""What a procedure may ask of an analyzer, a power meter and a device under test.

Levels are at the instrument's own connector: drivers clear every offset, and the station adds the path loss once.
The values that `station.drivers` offers to plug-ins are public: a new field goes last, and has a safe default.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, Protocol, runtime_checkable

if TYPE_CHECKING:  # an EUT is set up while numpy loads
    import numpy as np
    from numpy.typing import NDArray

Detector = Literal["peak", "rms", "sample"]
TraceMode = Literal["write", "max-hold", "average"]
Phy = Literal["1M", "2M", "S2", "S8"]
Payload = Literal["prbs9", "11110000", "10101010", "carrier"]


@dataclass(frozen=True)
class Identity:
    maker: str
    model: str
    serial: str = ""
    firmware: str = ""
    driver: str = ""


@dataclass(frozen=True)
class AnalyzerLimits:
    min_hz: float
    max_hz: float
    max_rbw_hz: float
    max_vbw_hz: float
    min_points: int
    max_points: int
    detectors: frozenset[Detector]
    min_sweep_s: float  # in zero span
    max_reference_dbm: float
    max_attenuation_db: float
    max_input_dbm: float  # more may damage the input
    max_accurate_rbw_hz: float = math.inf  # a wider filter's level may be 1 dB off: it is good only for timing
    point_counts: tuple[int, ...] = ()  # rising; where there are any, other numbers are rounded up to one of them
    reference_margin_db: float = 10  # the attenuation must be at least the reference level plus this
    max_hz_known: bool = True  # if not, `max_hz` is the least that the model is sold with


@dataclass(frozen=True)
class Sweep:
    """One free-running acquisition. `rms` and `average` always mean averaging power, never decibels or volts."""

    center_hz: float
    span_hz: float  # 0 is zero span
    rbw_hz: float
    vbw_hz: float
    time_s: float  # of one sweep
    points: int
    detector: Detector
    reference_dbm: float
    attenuation_db: float
    mode: TraceMode = "write"
    count: int = 1  # sweeps that are held or averaged
    swept: bool = False  # never by FFT, which can miss a burst. Read back as False where that could not be ensured


@dataclass(frozen=True, eq=False)
class Trace:
    levels_dbm: "NDArray[np.float64]"  # evenly spaced, from the start of the sweep to its end
    sweep: Sweep  # as read back
    overload: bool | None = None  # None where the instrument cannot tell


@dataclass(frozen=True)
class Screenshot:
    data: bytes
    format: Literal["png", "gif", "bmp", "jpg", "wmf"]  # as a file's ending


class Instrument(Protocol):
    @property
    def identity(self) -> Identity: ...

    def prepare(self) -> None:
        """Bring the instrument to a known state, whatever its last user left behind."""

    def close(self) -> None: ...


class Analyzer(Instrument, Protocol):
    @property
    def limits(self) -> AnalyzerLimits:
        """Final after `prepare`, which asks the instrument."""

    def acquire(self, sweep: Sweep) -> Trace:
        """Take a fresh trace. Raises ReadingError if a setting did not take or the data cannot be levels."""

    def screenshot(self) -> Screenshot:
        """The screen as the last sweep left it. After any InstrumentError, the analyzer can still be used."""


@runtime_checkable
class SetsAhead(Protocol):
    """An analyzer that can be set while the transmitter is still off."""

    def set_ahead(self, sweep: Sweep) -> None:
        """Makes and checks the settings, so that `acquire` can begin at once if it is then asked for this sweep."""


@dataclass(frozen=True)
class MeterLimits:
    min_hz: float
    max_hz: float
    min_input_dbm: float  # a lower average is noise
    max_input_dbm: float
    trace_points: int = 0  # 0 for a sensor that measures only the average
    max_trace_s: float = 0
    video_bandwidth_hz: float = 0


@dataclass(frozen=True)
class Timing:
    """The rhythm that the protocol prescribes. On-time equals the period for an unbroken transmission."""

    on_time_us: float
    period_us: float


@dataclass(frozen=True)
class Signal:
    """What is known of the signal at a sensor, by which it chooses its range and its averaging."""

    burst_dbm: float | None = None  # the most that a burst may reach
    timing: Timing | None = None


@dataclass(frozen=True)
class Reading:
    power_mw: float  # may be zero or negative in the noise
    settings: dict[str, float | str]  # as read back
    notes: tuple[str, ...] = ()  # why the reading may be off, which the result's reader must know
    shortfall_db: float = 0  # how much too low it may be for those reasons, where that has a bound


@dataclass(frozen=True, eq=False)
class Envelope:
    power_mw: "NDArray[np.float64]"  # evenly spaced; may be negative in the noise
    time_s: float  # as read back
    settings: dict[str, float | str] = field(default_factory=dict)
    peak_mw: float | None = None  # the meter's own peak reading, where the points are averages that could hide it


class PowerMeter(Instrument, Protocol):
    """Raises ReadingError with the code `overload`, or `needs-zero`: zero it with the RF off, and read again."""

    @property
    def limits(self) -> MeterLimits:
        """Final after `prepare`, which asks a meter for its sensor."""

    def zero(self) -> None:
        """Zero the sensor. The caller has switched the transmitter off."""

    def average(self, frequency_hz: float, time_s: float, signal: Signal | None = None) -> Reading:
        """The mean power over at least `time_s`, with no duty-cycle correction.

        No `signal` means a quick look at an input that should be idle. That never raises `needs-zero`: a
        meter that asks for it gives only the power beyond what its drift could explain.
        """

    def capture(self, frequency_hz: float, time_s: float, trigger_dbm: float) -> Envelope:
        """Power against time, in one shot. A sensor that cannot run free triggers at `trigger_dbm`."""


@dataclass(frozen=True)
class Transmission:
    frequency_mhz: float
    phy: Phy | None  # None for a radio that is not Bluetooth LE
    payload_bytes: int = 37
    payload: Payload = "prbs9"
    power_dbm: float | None = None  # None is the device's maximum


@dataclass(frozen=True)
class Started:
    reported_dbm: float | None = None  # only what the device itself said; with no level requested, its maximum
    timing: Timing | None = None  # None where the protocol does not fix it
    notes: tuple[str, ...] = ()  # what the result's reader must know, such as "the power could not be set"


@dataclass(frozen=True)
class Prompt:
    """Something that only a person can do."""

    action: Literal["start", "stop", "connect-analyzer", "connect-meter", "connect-direct"]
    text: str
    transmission: Transmission | None = None


Operator = Callable[[Prompt], None]
"""Returns once the person confirms, and raises if nobody will."""


class Eut(Instrument, Protocol):
    """`prepare` ends any test left running, and proves that the device answers. `close` sends nothing."""

    @property
    def max_power_dbm(self) -> float | None:
        """The most that the device says it can send; known after `prepare`."""

    def start(self, transmission: Transmission) -> Started: ...

    def stop(self) -> str | None:
        """Returns only if the device confirmed: None after an ordinary End, otherwise a sentence on how the test ended.

        Safe when idle, and after an exchange that was cut short.
        """


@runtime_checkable
class HoldsPower(Protocol):
    """An EUT whose link is slow enough for one command less to matter."""

    def hold_power(self) -> bool:
        """Whether the next test will go without setting the maximum again. The caller must measure that it held."""
