"""What every SCPI instrument does: dispatch, settings, the error queue, status, and waiting for an operation."""

import math
import time
from collections.abc import Callable
from typing import Any, ClassVar

from instruments.sim.rf.air import Air
from instruments.sim.rf.modulation import Floats
from instruments.sim.wire.commands import COMMON, Action, Call, Commands, Reply, Setting, numbered
from instruments.sim.wire.syntax import Choice, Number, ScpiError, Switch, Unit, match, short_form, units

NOT_A_NUMBER = 9.91e37
_QUEUE_LENGTH = 30
_ERROR_AVAILABLE, _EVENT_SUMMARY, _SERVICE_REQUEST = 4, 32, 64  # of the status byte
_LINK_FAULTS = ("dropped-link", "instrument-dies", "slow-reply", "stale-reply", "repeated-reply")
_DATA_FAULTS = ("overload", "sentinel", "nan", "impossible-level", "stale-trace", "instrument-error", "unknown-query")


class HungUp(Exception):
    """The client left while the instrument was making it wait."""


class Instrument:
    port: ClassVar[str]
    out_of_range = "clip"  # with an error; or "refuse", or "silent" to clip without one
    signed = False  # whether the status integers carry a plus sign
    busy_bit = 3
    stubborn_key: ClassVar[str]  # the setting that the fault `setting-ignored` strikes

    def __init__(self, air: Air, identity: str, commands: Commands) -> None:
        self.air = air
        self.refused: list[str] = []
        self.pending: set[str] = set()  # faults that struck the last acquisition, for whatever follows to act on
        self.conditions: dict[str, int] = {}
        self.events: dict[str, int] = {}
        self.values: dict[str, Any] = {}
        self._identity, self._serial = identity, "SIMULATED"
        self._commands = COMMON | commands
        self._found: dict[str, tuple[Setting | Action, int]] = {}
        self._errors: list[ScpiError] = []
        self._event_status = 0
        self._flag_when_done = False
        self._done_at = 0.0
        self.reset()

    def handle(self, message: str, present: Callable[[], bool] = lambda: True) -> bytes | None:
        """Carry out one program message. The reply has no terminator."""
        replies = []
        with self.air.lock:
            for unit in units(message):
                try:
                    reply = self.execute(unit, present)
                except ScpiError as error:
                    self.refused.append(f"{unit.text}: {error}")
                    self.refuse(unit, error)
                    if error.code > -200:  # after a command error the parser drops the rest of the message
                        break
                else:
                    if isinstance(reply, str):
                        reply = reply.encode()
                    if reply is not None:
                        replies.append(reply)
        if not replies:
            return None
        return b";".join(replies)

    def execute(self, unit: Unit, present: Callable[[], bool]) -> Reply | None:
        command, suffix = self._find(unit.header)
        call = Call(unit.arguments, suffix, present)
        if isinstance(command, Action):
            handler = command.query if unit.query else command.write
            if handler is None:
                raise ScpiError(-113)
            return handler(self, call)
        key = numbered(command.key, suffix)
        if unit.query:
            asks_limit = call.arguments and isinstance(command.kind, Number)
            if asks_limit:
                return self.show(command, command.kind.parse(call.first))
            return self.show(command, self.values.get(key, command.preset))
        if len(call.arguments) > 1:
            raise ScpiError(-108)
        self._store(command, key, call.first)
        return None

    def _find(self, header: str) -> tuple[Setting | Action, int]:
        if header not in self._found:
            for pattern, command in self._commands.items():
                if suffix := match(pattern, header):
                    if suffix > 16:
                        raise ScpiError(-114)
                    self._found[header] = command, suffix
                    break
            else:
                raise ScpiError(-113)
        return self._found[header]

    def _store(self, setting: Setting, key: str, text: str) -> None:
        kind = self.kind(setting)
        asks_preset = match("DEFault", text.upper()) and setting.preset is not None
        value: Any = setting.preset if asks_preset else kind.parse(text)
        if isinstance(kind, Number) and not kind.low <= value <= kind.high:
            if self.out_of_range == "refuse":
                raise ScpiError(-222)
            if self.out_of_range == "clip":
                self.queue(ScpiError(-222, "value clipped to limit"))
            value = min(max(value, kind.low), kind.high)
        if key == self.stubborn_key and self.air.faults.fires("setting-ignored"):
            return
        self.take(setting, key, value)

    def take(self, setting: Setting, key: str, value: Any) -> None:
        self.values[key] = value
        if key == setting.key:
            self.values.update(setting.also)
            self.changed(key)

    def kind(self, setting: Setting) -> Number | Choice | Switch:
        """What a setting takes just now."""
        return setting.kind

    def changed(self, key: str) -> None:
        """Bring coupled settings into line."""

    def show(self, setting: Setting, value: Any) -> str:
        if isinstance(setting.kind, Choice):
            name = short_form(setting.kind.mnemonic(value))
            if setting.kind.quoted:
                return f'"{name}"'
            return name
        if isinstance(setting.kind, Switch) or setting.kind.whole:
            return str(int(value))
        return self.number(value)

    def number(self, value: float) -> str:
        return f"{value:.9E}"

    def integer(self, value: int) -> str:
        if self.signed:
            return f"{value:+d}"
        return str(value)

    def identify(self, call: Call) -> str:
        return self._identity.format(self._serial)

    def reset(self, call: Call | None = None) -> None:
        presets = {entry.key: entry.preset for entry in self._commands.values() if isinstance(entry, Setting)}
        self.values = presets | {key: value for key, value in self.values.items() if key.startswith("*")}
        self.abort()

    def connected(self) -> None:
        """A client has arrived, and finds what the last user left."""
        self._serial = "SIMULATED-2" if self.air.faults.fires("swapped-instrument") else "SIMULATED"
        if self.air.faults.fires("leftover-trigger"):
            self.values["trigger"] = "EXT"
            self._done_at = math.inf
            self.queue(ScpiError(-113))

    @property
    def dead(self) -> bool:
        return self.air.faults.latched(f"{self.port} dead")

    def die(self) -> None:
        """Answer nothing more, on any connection, until a power cycle."""
        self.air.faults.latch(f"{self.port} dead")

    # Errors and status

    def refuse(self, unit: Unit, error: ScpiError) -> None:
        self.queue(error)

    def queue(self, error: ScpiError) -> None:
        self._event_status |= {1: 32, 2: 16, 4: 4}.get(-error.code // 100, 8)  # the rest are the device's own
        if len(self._errors) < _QUEUE_LENGTH:
            self._errors.append(error)
        else:
            self._errors[-1] = ScpiError(-350)

    def next_error(self, call: Call) -> str:
        if not self._errors:
            return f'{self.integer(0)},"No error"'
        error = self._errors.pop(0)
        return f'{self.integer(error.code)},"{error}"'

    def all_errors(self, call: Call) -> str:
        return ",".join(self.next_error(call) for _ in range(len(self._errors) or 1))

    def clear_status(self, call: Call) -> None:
        self._errors.clear()
        self.events.clear()
        self._event_status, self._flag_when_done = 0, False

    def _events_so_far(self) -> int:
        if self._flag_when_done and not self.busy:
            self._event_status, self._flag_when_done = self._event_status | 1, False
        return self._event_status

    def event_status(self, call: Call) -> str:
        status, self._event_status = self._events_so_far(), 0
        return self.integer(status)

    def status_byte(self, call: Call) -> str:
        status = 0
        if self._errors:
            status |= _ERROR_AVAILABLE
        if self._events_so_far() & self.values["*ese"]:
            status |= _EVENT_SUMMARY
        if status & self.values["*sre"]:
            status |= _SERVICE_REQUEST
        return self.integer(status)

    def condition(self, name: str) -> int:
        if name == "operation":
            return self.busy << self.busy_bit
        return self.conditions.get(name, 0)

    def set_condition(self, name: str, bits: int) -> None:
        self.conditions[name] = bits
        self.events[name] = self.events.get(name, 0) | bits

    # Operations that take time

    @property
    def busy(self) -> bool:
        return time.perf_counter() < self._done_at

    def begin_acquisition(self, *faults: str) -> None:
        self.pending = self.pending & set(_LINK_FAULTS) | self.air.faults.firing(
            "no-trigger", *_LINK_FAULTS, *_DATA_FAULTS, *faults
        )
        if "instrument-error" in self.pending:
            self.queue(ScpiError(-240, "Level calibration failed"))

    def occupy(self, began_at: float, duration_s: float) -> None:
        """Stay busy for as long as hardware would, if the scenario asks for that or the wait is endless."""
        paced = self.air.scenario.pacing == "real" or duration_s == math.inf
        self._done_at = began_at + duration_s if paced else 0
        self.events["operation"] = self.events.get("operation", 0) | 1 << self.busy_bit
        self.air.lock.notify_all()

    def fail_unknown_query(self) -> None:
        if "unknown-query" in self.pending:
            self.queue(ScpiError(-113))
            raise ScpiError(-420)

    def corrupted(self, data: Floats, *, trace: bool = False) -> Floats:
        """The data as the last acquisition's faults leave them."""
        if trace and "short-trace" in self.pending:
            data = data[: max(len(data) * 9 // 10, 1)]
        data = data.copy()
        for fault, value in (("sentinel", NOT_A_NUMBER), ("nan", math.nan)):
            if fault in self.pending:
                data[len(data) // 2] = value
        return data

    def abort(self, call: Call | None = None) -> None:
        self._done_at = 0

    def wait(self, call: Call) -> None:
        while self.busy:
            self.air.lock.wait(min(self._done_at - time.perf_counter(), 0.02))
            if not call.present():
                raise HungUp

    def flag_completion(self) -> None:
        self._flag_when_done = True

    def confirm_completion(self, call: Call) -> str:
        self.wait(call)
        return self.integer(1)
