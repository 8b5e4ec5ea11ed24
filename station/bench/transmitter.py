"""The one owner of the EUT's on and off, which always knows whether it may be radiating."""

import threading
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Literal

from instruments.errors import EutError
from instruments.eut import open_eut
from instruments.eut.manual import ManualEut
from instruments.eut_settings import EutSettings
from instruments.roles import Eut, HoldsPower, Operator, Prompt, Started
from instruments.traffic import TrafficLog
from station.bench.stopping import StopSwitch
from station.bench.watcher import NOBODY_THERE, Watcher
from station.errors import BenchError
from station.measure.step import Step

State = Literal["not-used", "off", "unconfirmed"]
_MOST_FAILED_STOPS = 2  # each is several tries by the driver, and the operator is waiting to be warned


class Transmitter:
    def __init__(self, log: TrafficLog, operator: Operator, stop_switch: StopSwitch, watcher: Watcher) -> None:
        self.left_on_by_hand = False  # perhaps; only a person's word clears it, and no reply on the link
        self.still_heard = False  # by an instrument, whatever the EUT or a person has said
        self.irregular_end: str | None = None  # how the last test was ended, if not in the ordinary way
        self._state: State = "not-used"
        self.linked: Eut | None = None
        self._log, self._operator, self._stop_switch, self._watcher = log, operator, stop_switch, watcher
        self._by_hand = ManualEut(self._ask)
        self._running: Eut | None = None
        self._step: Step | None = None
        self._started: Started | None = None
        self._failed_stops = 0
        self._lock = threading.RLock()

    @property
    def state(self) -> State:
        if self.left_on_by_hand or self.still_heard:
            return "unconfirmed"
        return self._state

    def connect(self, settings: EutSettings) -> Eut:
        self.linked = self._running = open_eut(settings, self._log, self._operator)
        self._state = "unconfirmed"
        try:
            self.linked.prepare()
        except EutError:  # nothing has been measured yet, so one lost reply need not end the run
            self._failed_stops += 1
            self.stop()
            self._running, self._state = self.linked, "unconfirmed"
            self.linked.prepare()
        self._confirmed()
        return self.linked

    def forget_link(self) -> None:
        """For a run that needs no link, on a bench whose linked EUT is away."""
        self.close()
        self.linked, self._running, self._state, self._failed_stops = None, None, "not-used", 0

    def start(self, step: Step) -> Started:
        """A radio that moves between channels by itself stays on from one of its channels to the next."""
        if self._started is not None and self.carries_on_to(step):
            return self._started
        self.stop()
        assert self._running is None, "the last test has not ended"
        eut = self._by_hand if step.manual else self.linked
        assert eut is not None
        with nullcontext() if step.manual else self._lock:
            self._stop_switch.checkpoint()
            # Marked before the command is sent: the EUT may obey it and its answer be lost.
            self._running, self._step, self._state = eut, step, "unconfirmed"
            self._watcher.transmitter(True)
            self._started = eut.start(step.transmission)
            return self._started

    def hold_power(self) -> bool:
        return isinstance(self.linked, HoldsPower) and self.linked.hold_power()

    def is_sending(self, step: Step) -> bool:
        return self._started is not None and self._step is step

    def carries_on_to(self, step: Step | None) -> bool:
        if self._step is None or step is None or not step.spread or step.radio is not self._step.radio:
            return False
        return replace(step.transmission, frequency_mhz=0) == replace(self._step.transmission, frequency_mhz=0)

    def stop(self) -> None:
        """Raises if the EUT does not confirm, or confirms but has rebooted."""
        with self._lock:
            eut, self._started = self._running, None
            if eut is None or self._failed_stops >= _MOST_FAILED_STOPS:
                return
            try:
                # A person may take any time to answer, so that wait stays open to Ctrl-C.
                with nullcontext() if eut is self._by_hand else self._stop_switch.shielded():
                    self.irregular_end = eut.stop()
            except EutError as error:
                self._failed_stops += 1
                if error.code == "eut-rebooted":
                    self._confirmed()
                raise
            self._confirmed()

    def reset_link(self) -> None:
        """A stronger way to end a test than the EUT's End."""
        if self.linked is not None and self._step is not None and not self._step.manual:
            with self._lock, self._stop_switch.shielded():
                self.linked.prepare()
            self.irregular_end = "The EUT went on sending after it had confirmed the end of the test, so it was reset."

    def ask_to_stop(self, step: Step) -> None:
        """For a radio that a person may have left on in an earlier sitting."""
        self._step = step
        self._ask(Prompt("stop", "Stop the device's transmitter.", step.transmission))
        self._confirmed()

    def stop_unattended(self) -> None:
        """For any thread. It asks nobody and raises nothing: `state` tells how it went."""
        if self._running is not self._by_hand:
            with suppress(Exception):
                self.stop()

    def close(self) -> None:
        if self.linked is not None:
            self.linked.close()

    def _confirmed(self) -> None:
        self._running, self._state, self._failed_stops = None, "off", 0
        self._watcher.transmitter(self.left_on_by_hand)

    def _ask(self, prompt: Prompt) -> None:
        step = self._step
        if step is not None:
            text = prompt.text
            if step.spread and prompt.action == "start":
                text = _start_spreading(step)
            prompt = replace(prompt, text=f"{step.radio.name}: {text}")
        self._log.flush()  # a person may take any time
        try:
            self._operator(prompt)
        except BenchError as error:
            self.left_on_by_hand |= error.code != NOBODY_THERE  # whoever was asked may have got half-way
            raise
        if prompt.action == "stop":
            self.left_on_by_hand = False


def _start_spreading(step: Step) -> str:
    sent = step.transmission
    mode, power = str(step.measure.channel_use), "its highest power"
    if sent.phy:
        mode += f" on the {sent.phy} PHY"
    if sent.power_dbm is not None:
        power = f"{sent.power_dbm:g} dBm"
    return f"Start it {mode}, at {power} and as often as it ever does in use."
