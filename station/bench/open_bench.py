"""A bench that is open: its instruments, its transmitter, and the promise to leave it safe."""

import atexit
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from instruments.errors import EutError, InstrumentError
from instruments.roles import Operator, Prompt
from instruments.traffic import TrafficLog
from station.bench.equipment import Instruments, equipment_of
from station.bench.stopping import Stopped, StopSwitch
from station.bench.transmitter import Transmitter
from station.bench.watcher import Watcher
from station.config.bench import Bench, Measuring
from station.display import printable
from station.errors import BenchError, StationError
from station.findings import Finding
from station.measure.step import Step
from station.record.model import Equipment

if TYPE_CHECKING:  # these load numpy, which the EUT's set-up need not wait for
    from station.measure.point import PointMeasurer
    from station.measure.silence import Heard

INTERRUPTED = Finding("interrupted", "It was stopped before it had finished.")
# Under these a reading may be the very offset that zeroing removes. A radio that nobody has stopped may be sparse.
_STEADY_DBM, _SPARSE_DBM = -35, -42
_CONNECT: dict[Measuring, Literal["connect-analyzer", "connect-meter"]] = {
    "analyzer": "connect-analyzer",
    "meter": "connect-meter",
}


class OpenBench:
    def __init__(
        self, bench: Bench, log: TrafficLog, operator: Operator, stop_switch: StopSwitch, watcher: Watcher
    ) -> None:
        self.settings, self.stop_switch, self.watcher = bench, stop_switch, watcher
        self.instruments = Instruments(bench, log)
        self.transmitter = Transmitter(log, operator, stop_switch, watcher)
        self._operator = operator
        self.cabled: Measuring | None = None
        self.may_have_splitter = bench.splitter is not False  # until the meter is found to hear nothing
        self.heard: Heard | None = None  # the last transmission, until an instrument has looked for it again

    @cached_property
    def measurer(self) -> "PointMeasurer":
        with self.stop_switch.shielded():  # an import that a signal cuts short may raise anything
            from station.measure.point import PointMeasurer

        return PointMeasurer(self.instruments, self.stop_switch.checkpoint, self.watcher.waiting)

    def carry_out(self, work: Callable[[], None]) -> Finding | None:
        """Does the work, ends any test and closes everything, whatever happens. Returns why the work failed."""
        error: Finding | None = None
        self.stop_switch.on_stop = self.transmitter.stop_unattended
        atexit.register(self.stop_switch.stop)  # Python abandons a daemon thread without running its clean-up
        try:
            try:
                self.stop_switch.interruptible = True
                self.stop_switch.checkpoint()
                work()
            except Stopped:
                error = INTERRUPTED
            except Exception as fault:
                error = as_finding(fault)
            with suppress(Exception):
                self.transmitter.stop()
                if error is not INTERRUPTED and self.transmitter.state == "off":
                    self.confirm_silence()
            self.stop_switch.interruptible = False
        except BaseException as cut:  # a signal during the clean-up, or the caller's own exit
            self.stop_switch.interruptible = False
            self.transmitter.stop_unattended()
            if not isinstance(cut, Stopped):
                raise
            error = error or INTERRUPTED
        finally:
            atexit.unregister(self.stop_switch.stop)
            self.stop_switch.on_stop = None
            with suppress(Exception):
                self.transmitter.close()
            self.instruments.close("analyzer")
            self.instruments.close("meter")
        return error

    def confirm_silence(self) -> None:
        """With the test ended. If the signal is still there, even after a reset, the transmitter's state says so."""
        heard, self.heard = self.heard, None
        if heard is None:
            return
        self.watcher.status("Looking whether the signal has gone")
        self.watcher.waiting("listening on the channel", heard.listen_s)
        transmitter = self.transmitter
        transmitter.still_heard = self._still_hears(heard)
        if transmitter.still_heard:
            self.watcher.transmitter(True)
            with suppress(EutError):
                transmitter.reset_link()
            transmitter.still_heard = self._still_hears(heard)
            self.watcher.transmitter(transmitter.still_heard)

    def require_silence(self) -> None:
        self.confirm_silence()
        if self.transmitter.still_heard:
            raise BenchError(
                "still-transmitting",
                "The signal is still there after the test has ended. Switch the EUT off and on, then resume.",
            )

    def _still_hears(self, heard: "Heard") -> bool:
        from station.measure.silence import analyzer_still_hears, meter_still_hears

        analyzer, meter = self.instruments.analyzer, self.instruments.meter
        if heard.role == "analyzer" and analyzer is not None:
            return analyzer_still_hears(analyzer, heard)
        assert meter is not None
        return meter_still_hears(meter, heard)

    def connect_eut(self) -> Equipment:
        """Ends any test that was left running."""
        assert self.settings.eut is not None
        return equipment_of("eut", self.transmitter.connect(self.settings.eut), self.settings.eut.port or "")

    def eut_maximum_dbm(self, step: Step) -> float | None:
        linked = self.transmitter.linked
        if step.manual or linked is None:
            return None
        return linked.max_power_dbm

    def wants_meter(self, step: Step) -> bool:
        """A meter hears all the channels of a radio that moves between them, so one reading checks them all."""
        is_last = step.transmission.frequency_mhz == step.radio.frequency_mhz[-1]
        return len(self.settings.connections) > 1 and (is_last or not step.spread)

    def zero_meter(self, step: Step) -> bool:
        """Refuses while a signal arrives, since zeroing would take that signal off every later reading."""
        from station.measure.meter.sensor import idle_dbm

        meter = self.instruments.meter
        assert meter is not None
        listen_s, signal_dbm = 0.05, _STEADY_DBM
        if step.manual:
            listen_s, signal_dbm = min(step.measure.observe_s, 3), _SPARSE_DBM
        if idle_dbm(meter, step.frequency_hz, listen_s) > max(signal_dbm, meter.limits.min_input_dbm + 3):
            return False
        self.watcher.status("Zeroing the power sensor")
        meter.zero()
        return True

    def cable_to(self, role: Measuring) -> None:
        if self.cabled != role:
            self.transmitter.stop()
            self.confirm_silence()  # while the instrument that heard it still has the cable
            text = f"Connect the EUT's antenna port to the {role}, through the path that the bench file lists for it."
            self._operator(Prompt(_CONNECT[role], text))
            self.cabled = role

    def cable_straight_to(self, role: Measuring, pad_db: float) -> None:
        self.transmitter.stop()
        self.require_silence()  # nothing would stand between a live transmitter and the input
        text = f"Take the path out, and connect the EUT's antenna port straight to the {role}."
        if pad_db:
            text += f" Leave the {pad_db:g} dB pad on the EUT's port."
        self.cabled = None
        self._operator(Prompt("connect-direct", text))


def as_finding(fault: Exception) -> Finding:
    if isinstance(fault, StationError | InstrumentError):
        return Finding(getattr(fault, "code", "bad-input"), printable(str(fault)))
    about = printable(f"{type(fault).__name__}: {fault}")
    return Finding("internal-error", f"The station itself failed ({about}). Please report this, with the run folder.")
