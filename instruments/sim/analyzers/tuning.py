"""An analyzer's settings: how they are coupled, which mode takes them, and how one can fail to take."""

import math
import time
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

from instruments.sim.analyzers.tables import Model
from instruments.sim.rf.air import Air
from instruments.sim.wire.commands import Call, Commands, Reply, Setting
from instruments.sim.wire.instrument import Instrument
from instruments.sim.wire.syntax import Choice, Number, ScpiError, Switch, Unit

_LEAST_SPAN_HZ = 10
_LEFTOVER_TABLE_DB = -10
_IN_EVERY_MODE = ("*", "INST", "SYST", "STAT", "FORM", "ABOR", "INIT:CONT", "HCOP", "MMEM")


class Tuning(Instrument):
    port = "analyzer"
    stubborn_key = "rbw"
    rounding = "nearest"  # of a bandwidth that is not a step; or "up", "down"
    leftover_order = "<"
    auto_detectors: ClassVar = {"write": "peak", "average": "sample", "max": "peak", "min": "negative"}  # by trace mode
    auto_mixer_dbm = -10  # what automatic attenuation leaves of the reference level
    mode_change_s = 0.0
    tells_its_range = True  # whether a frequency's query takes MIN and MAX

    def __init__(self, air: Air, model: Model, commands: Commands) -> None:
        self.model = model
        self._running = "swept"
        self._changing_until = 0.0
        self._dropped: Any = None
        self._lagging: tuple[Setting, str, Any] | None = None
        super().__init__(air, model.identity, commands)

    @property
    def paced(self) -> bool:
        return self.air.scenario.pacing == "real"

    def execute(self, unit: Unit, present: Callable[[], bool]) -> Reply | None:
        if not unit.query and not unit.header.startswith("*") and time.perf_counter() < self._changing_until:
            return None
        other_mode = self.values["*application"] != "swept"
        if other_mode and not unit.query and not unit.header.startswith(_IN_EVERY_MODE):
            raise ScpiError(-221, "not in the spectrum analyzer's mode")
        if unit.query and unit.arguments and "FREQ" in unit.header and not self.tells_its_range:
            raise ScpiError(-108)
        return super().execute(unit, present)

    def take(self, setting: Setting, key: str, value: Any) -> None:
        if key == "points" and self.model.allowed_points and value not in self.model.allowed_points:
            raise ScpiError(-222)
        if key == self.stubborn_key and self._held_back(setting, key, value):
            return
        if key == "average_type" and value != self.values[key] and self.air.faults.fires("dropped-setup"):
            return
        if key == "*corrections" and self.values.get(key) and self.air.faults.fires("correction-stuck"):
            return
        super().take(setting, key, value)

    def _held_back(self, setting: Setting, key: str, value: Any) -> bool:
        self._lagging = None
        if value == self.values[key]:
            return False
        resent, self._dropped = value == self._dropped, None
        if not resent and self.air.faults.fires("dropped-write"):
            self._dropped = value
            return True
        if self.air.faults.fires("setting-lags"):
            self._lagging = setting, key, value
        return self._lagging is not None

    def show(self, setting: Setting, value: Any) -> str:
        if self._lagging and setting.key == self.stubborn_key:
            super().take(*self._lagging)
            self._lagging = None
        return super().show(setting, value)

    def reset(self, call: Call | None = None) -> None:
        super().reset()
        unlisted = {"points": self.model.points, "format": "ascii", "order": "<", "delay": 0, "preamplifier": False}
        self.values = unlisted | self.values
        self._shown_offset_db = 0.0
        self.values.setdefault("*application", "swept")
        self.changed("span")

    def preset(self, call: Call) -> None:
        self.reset()
        self.values["continuous"] = True

    def connected(self) -> None:
        super().connected()
        if self.air.faults.fires("leftover-offset"):
            self.tune(offset=-10)
        if self.air.faults.fires("leftover-unit"):
            self.values.update(unit="DBUV", format="f4", order=self.leftover_order)
        if self.air.faults.fires("leftover-correction"):
            self.values.update({"*corrections": True, "*table_db": _LEFTOVER_TABLE_DB})

    def tune(self, **values: Any) -> None:
        self.values.update(values)
        self.changed("span")

    def kind(self, setting: Setting) -> Number | Choice | Switch:
        kind, offset_db = setting.kind, self.values["offset"]
        if setting.key == "reference" and isinstance(kind, Number):
            return replace(kind, low=kind.low + offset_db, high=kind.high + offset_db)
        return kind

    def changed(self, key: str) -> None:
        values = self.values
        values["reference"] += values["offset"] - self._shown_offset_db  # an offset only relabels the screen
        self._shown_offset_db = values["offset"]
        self._couple_frequencies(key)
        if values.get("detector_auto"):
            values["detector"] = self.auto_detectors.get(values["mode"], values["detector"])
        self._couple_filters()
        self._couple_levels()
        if key == "*application" and self._running != values[key]:
            self._begin_mode_change()
        self._running = values["*application"]

    def _begin_mode_change(self) -> None:
        if self.paced:
            self._done_at = self._changing_until = time.perf_counter() + self.mode_change_s

    def _couple_frequencies(self, key: str) -> None:
        values = self.values
        if key == "start":  # either end pushes the other along
            values["stop"] = max(values["stop"], min(values["start"] + _LEAST_SPAN_HZ, self.model.max_hz))
        if key == "stop":
            values["start"] = min(values["start"], max(values["stop"] - _LEAST_SPAN_HZ, 0))
        if key in ("start", "stop"):
            values.update(center=(values["start"] + values["stop"]) / 2, span=values["stop"] - values["start"])
        values["span"] = min(values["span"], 2 * values["center"], 2 * (self.model.max_hz - values["center"]))
        values.update(start=values["center"] - values["span"] / 2, stop=values["center"] + values["span"] / 2)

    def _couple_filters(self) -> None:
        values, model = self.values, self.model
        if values["rbw_auto"] and values["span"]:
            values["rbw"] = min(values["span"] / 106, 3e6)
        values["rbw"] = self._step(values["rbw"], model.rbws_hz)
        if values["vbw_auto"]:
            values["vbw"] = values["rbw"]
        values["vbw"] = self._step(values["vbw"], model.vbws_hz)
        if values["sweep_auto"] and values["span"]:
            values["sweep"] = min(self._settling_s(), 1000)
        values["sweep"] = max(values["sweep"], self.shortest_sweep_s())

    def _couple_levels(self) -> None:
        values, step_db = self.values, self.model.attenuation_step_db
        if values["attenuation_auto"]:
            values["attenuation"] = max(values["reference"] - values["offset"] - self.auto_mixer_dbm, 10)
        values["attenuation"] = math.ceil(values["attenuation"] / step_db) * step_db

    def shortest_sweep_s(self) -> float:
        if self.values["span"]:
            return self.model.min_swept_s
        return self.model.min_zero_span_s

    @property
    def too_fast(self) -> bool:
        return bool(self.values["sweep"] < 0.99 * self._settling_s())

    def _step(self, wanted_hz: float, steps_hz: tuple[float, ...]) -> float:
        if self.rounding == "up":
            return next((step for step in steps_hz if step >= wanted_hz), steps_hz[-1])
        if self.rounding == "down":
            return next((step for step in reversed(steps_hz) if step <= wanted_hz), steps_hz[0])
        place = bisect_left(steps_hz, wanted_hz)
        return min(steps_hz[max(place - 1, 0) : place + 1], key=lambda step: abs(step - wanted_hz))

    def _settling_s(self) -> float:
        """The shortest sweep in which the filters follow."""
        return float(1.2 * self.values["span"] / self.values["rbw"] / min(self.values["rbw"], self.values["vbw"]))
