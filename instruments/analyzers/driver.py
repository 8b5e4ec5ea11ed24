"""The one way to take a trace, in any family's words."""

import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instruments.analyzers import checks, preparation
from instruments.analyzers.family import Family, Words
from instruments.analyzers.health import Health, stale
from instruments.analyzers.screen import Camera
from instruments.errors import ReadingError
from instruments.roles import Identity, Screenshot, Sweep, Trace
from instruments.scpi.data import parse_numbers, untrusted
from instruments.scpi.link import Link
from instruments.scpi.replies import is_word

# The order of sending: each setting, and the later ones that a change in it may move.
_MOVES = {
    "attenuation_db": ("reference_dbm",),
    "reference_dbm": (),
    "span_hz": ("center_hz", "rbw_hz", "vbw_hz", "time_s"),
    "center_hz": (),
    "rbw_hz": ("vbw_hz", "time_s"),
    "vbw_hz": ("time_s",),
    "points": ("time_s",),
    "mode": ("detector",),
    "detector": ("time_s",),
    "time_s": (),
    "count": (),
}
_WIDE_SPAN_HZ = 200e6  # may not fit around the last centre frequency
_PROCESSING_S = 5e-6  # allowed for each point of a sweep
_SETTLING_S = (0.1, 0.5)  # for a setting that lags, at the second and the third try
_ALIGNMENT_S = 60
_ALIGNMENT_TIMEOUTS = 12  # a bench with a short time-out wants a quick failure


class SweptAnalyzer:
    def __init__(self, link: Link, identity: Identity, family: Family, waits: bool) -> None:
        self.identity = identity
        self.limits = family.limits_of(identity)
        self._link = link
        self._family = family
        self._waits = waits
        link.joins_commands = not family.plain
        link.has_error_queue = family.has_error_queue
        link.notices = family.notices
        if waits:
            link.gap_s = family.gap_s
        self._health = Health(link, family)
        self._camera = Camera(link, family.screens)
        self._alignment_s = 0.0
        if family.aligns_itself:
            self._alignment_s = min(_ALIGNMENT_S, _ALIGNMENT_TIMEOUTS * link.timeout_s)
        self._constants = dict(family.constants)
        if "rms" not in self.limits.detectors:
            self._constants.pop(":AVER:TYPE", None)
        self._words: dict[str, Mapping[Any, Words]] = {"detector": family.detectors, "mode": family.modes}
        self._settable = [name for name in _MOVES if name in family.headers]
        if self.limits.min_points == self.limits.max_points and "points" in self._settable:
            self._settable.remove("points")
        self._readable = [name for name in self._settable if name != "points" or family.unasked_points is None]
        self._sent: Sweep | None = None
        self._ready_time_s: float | None = None  # of `_sent`, if that was set ahead and is still to be swept
        self._joins_read_backs = False  # to their commands: from the first sweep that is set ahead, for good
        self._always_sweeps: bool | None = None  # None until FFT has been forbidden
        self._least_attenuation_db = 0.0
        self._finishes_late = False
        self._previous_dbm: NDArray[np.float64] | None = None
        self._previous_shape = (0.0, 0.0)

    def prepare(self) -> None:
        link, family = self._link, self._family
        self._sent = self._always_sweeps = None
        preparation.reset(link, family, family.reset_s + self._alignment_s, self._wait_out)
        preparation.set_up(link, family, self._constants)
        self.limits = preparation.with_true_top(link, family, self.limits)
        self.limits = preparation.with_true_attenuator(link, family, self.limits)
        self._least_attenuation_db = preparation.least_attenuation_db(link, family)
        self._health.prepare()

    def acquire(self, sweep: Sweep) -> Trace:
        if sweep.mode not in self._family.modes:
            return self._combine_singles(sweep)
        sweep = self._as_offered(sweep)
        settle_s = 0.0
        for next_settle_s in _SETTLING_S:
            try:
                return self._acquire_once(sweep, settle_s)
            except ReadingError as error:
                if error.code != "setting-ignored":
                    raise
            settle_s = next_settle_s
            self._link.gap_s = self._family.gap_s
            self._sent = None
            preparation.send_constants(self._link, self._family, self._constants)
        return self._acquire_once(sweep, settle_s)

    def set_ahead(self, sweep: Sweep) -> None:
        self._joins_read_backs = self._family.opc_holds_off
        if sweep.mode not in self._family.modes:
            sweep = replace(sweep, mode="write")
        sweep = self._as_offered(sweep)
        try:
            time_s = self._configure(sweep, 0)
        except ReadingError as error:
            if error.code != "setting-ignored":  # which `acquire` tries again
                raise
        else:
            self._sent, self._ready_time_s = sweep, time_s

    def screenshot(self) -> Screenshot:
        return self._camera.take()

    def close(self) -> None:
        self._link.close()

    def _as_offered(self, sweep: Sweep) -> Sweep:
        if sweep.mode == "write" and sweep.count != 1:
            sweep = replace(sweep, count=1)
        if sweep.attenuation_db < self._least_attenuation_db:
            sweep = replace(sweep, attenuation_db=self._least_attenuation_db)
        if counts := self.limits.point_counts:
            sweep = replace(sweep, points=next((count for count in counts if count >= sweep.points), counts[-1]))
        return sweep

    def _acquire_once(self, sweep: Sweep, settle_s: float) -> Trace:
        if sweep.swept and sweep.span_hz and self._always_sweeps is None:
            self._forbid_fft(sweep)
        time_s = self._configure(sweep, settle_s)
        # Read after the sweep too, so that a setting which changed during it is caught.
        if self._joins_read_backs:
            found, overload = self._read_back(sweep, [self._family.start], self._allowed_s(sweep, time_s))
        else:
            self._sweep(sweep, time_s)
            found, overload = self._read_back(sweep)
        levels_dbm = self._fetch(found)
        self._sent = sweep
        swept = sweep.swept and self._always_sweeps is not False
        return Trace(levels_dbm, replace(found, points=levels_dbm.size, swept=swept), overload)

    def _forbid_fft(self, sweep: Sweep) -> None:
        """It lasts until the next reset, since a swept trace serves every purpose."""
        self._always_sweeps = True
        if command := self._family.force_swept:
            self._sent = None
            self._link.apply([self._command("span_hz", sweep.span_hz)])  # zero span has no such choice
            self._always_sweeps = preparation.forbid_fft(self._link, command)

    def _changed(self, sweep: Sweep) -> list[str]:
        due = {name for name in _MOVES if self._sent is None or getattr(sweep, name) != getattr(self._sent, name)}
        if sweep.mode != "write":
            due.add("mode")  # choosing it afresh empties the held trace
        if sweep.span_hz > _WIDE_SPAN_HZ and "center_hz" in due:
            due.add("span_hz")
        for name in self._settable:
            if name in due:
                due.update(_MOVES[name])
        return [name for name in self._settable if name in due]

    def _commands(self, sweep: Sweep, names: Sequence[str]) -> list[str]:
        family, commands = self._family, []
        if family.plain and sweep.mode != "write" and (self._sent is None or self._sent.mode != "write"):
            commands.append(self._command("mode", "write"))
        for name in names:
            commands.append(self._command(name, getattr(sweep, name)))
            if name == "center_hz" and sweep.span_hz > _WIDE_SPAN_HZ:
                commands.append(self._command("span_hz", sweep.span_hz))
        if family.average_count and sweep.mode == "average":
            commands.append(f"{family.average_count} {sweep.count}")
        return commands

    def _command(self, name: str, value: Any) -> str:
        if name == "span_hz" and value == 0 and self._family.zero_span:
            return self._family.zero_span
        header = self._family.headers[name]
        if name in self._words:
            keyword, *_other_spellings = self._words[name][value]
            return f"{header} {keyword}"
        return f"{header} {value:.12g}"

    def _configure(self, sweep: Sweep, settle_s: float) -> float:
        """Returns the time that one sweep will really take."""
        ready_time_s, self._ready_time_s = self._ready_time_s, None
        if ready_time_s is not None and sweep == self._sent:
            self._sent = None
            return ready_time_s
        changed = self._changed(sweep)
        commands = self._commands(sweep, changed)
        self._sent = None  # unknown, until the read-back has passed
        if commands and (settle_s or not self._joins_read_backs):
            self._link.apply(commands, self._alignment_s)
            commands = []
        if settle_s:
            time.sleep(settle_s)
        # A setting that arrived only during the sweep would pass the later read-back.
        names = [name for name in self._readable if name in changed or name == "time_s"]
        answers = self._ask(names, self._health.latches, self._family.benign_errors, commands, 0)
        return self._as_found(sweep, names, answers).time_s

    def _sweep(self, sweep: Sweep, time_s: float) -> None:
        family, allowed_s = self._family, self._allowed_s(sweep, time_s)
        if not family.plain:
            self._link.apply([family.start], allowed_s + self._alignment_s)
            return
        # These units may answer *OPC? early, or not at all if it comes in mid-sweep.
        self._link.write(family.start)
        if self._finishes_late:
            self._wait_out(_late_s(sweep.count * time_s))
        else:
            self._wait_out(sweep.count * (1.1 * time_s + 0.002) + 0.02)
        self._link.apply([], allowed_s)

    def _allowed_s(self, sweep: Sweep, time_s: float) -> float:
        return sweep.count * (1.5 * time_s + self._family.retrace_s + sweep.points * _PROCESSING_S)

    def _wait_out(self, time_s: float) -> None:
        if self._waits:
            time.sleep(time_s)

    def _ask(
        self, names: Sequence[str], others: Sequence[str], benign: Collection[int], after: Sequence[str], after_s: float
    ) -> dict[str, str]:
        """`after` holds commands to carry out first, which may take `after_s`."""
        headers = [*(self._family.headers[name] for name in names), *others]
        queries = [f"{header}?" for header in headers]
        if after:
            answers = self._link.apply_and_query(after, queries, after_s + self._alignment_s, benign)
        else:
            answers = self._link.query_checked(*queries, benign=benign)
        return dict(zip(headers, answers, strict=True))

    def _read_back(self, sweep: Sweep, after: Sequence[str] = (), after_s: float = 0) -> tuple[Sweep, bool | None]:
        link, family = self._link, self._family
        answers = self._ask(
            self._readable, [*self._constants, family.offset, *self._health.headers], (), after, after_s
        )
        found = self._as_found(sweep, self._readable, answers)
        for header, words in self._constants.items():
            self._expect(header.lstrip(":"), words, answers[header])
        if (offset_db := link.number(answers[family.offset])) != 0:
            raise link.ignored("reference level offset in dB", 0.0, offset_db)
        return found, self._health.overload(answers)

    def _as_found(self, sweep: Sweep, names: Sequence[str], answers: Mapping[str, str]) -> Sweep:
        found: dict[str, Any] = {}
        for name in names:
            wanted, answer = getattr(sweep, name), answers[self._family.headers[name]]
            if name in self._words:
                self._expect(checks.LABELS[name], self._words[name][wanted], answer)
                continue
            label, is_close = checks.ROUNDING[name]
            found[name] = value = self._link.number(answer)
            if not is_close(wanted, value):
                raise self._link.ignored(label, float(wanted), value)
            if name in ("points", "count"):
                found[name] = int(value)
        return replace(sweep, **found)

    def _expect(self, label: str, words: Words, answer: str) -> None:
        if not is_word(answer, *words):
            raise self._link.ignored(label, words[0], answer[:40])

    def _fetch(self, sweep: Sweep) -> NDArray[np.float64]:
        link, family = self._link, self._family
        levels_dbm = self._levels_dbm()
        if family.plain and checks.may_be_unfinished(levels_dbm, self._previous_dbm):
            self._wait_out(_late_s(sweep.count * sweep.time_s))
            early_dbm, levels_dbm = levels_dbm, self._levels_dbm()
            if not np.array_equal(early_dbm, levels_dbm):
                self._finishes_late = True
        if levels_dbm.size != sweep.points and levels_dbm.size not in (family.unasked_points or ()):
            raise untrusted(link, f"a trace of the wrong length, {levels_dbm.size} points for {sweep.points}")
        if reason := checks.impossible(levels_dbm):
            raise untrusted(link, reason)
        # Under the same span and filter a ripple can repeat itself. The caller tells that from staleness by retuning.
        shape = (sweep.span_hz, sweep.rbw_hz)
        if shape != self._previous_shape and checks.is_repeat(levels_dbm, self._previous_dbm):
            raise stale(self._link, "sent its previous trace again, so the trace is stale")
        self._previous_dbm, self._previous_shape = levels_dbm.copy(), shape
        return levels_dbm

    def _levels_dbm(self) -> NDArray[np.float64]:
        return parse_numbers(self._link, self._link.query_data(self._family.trace_query), self._family.binary)

    def _combine_singles(self, sweep: Sweep) -> Trace:
        """The settings and the status are read back after the first sweep and after the last."""
        single = replace(sweep, mode="write", count=1)
        first = self.acquire(single)
        rows_dbm = [first.levels_dbm]
        for _ in range(sweep.count - 2):
            self._sweep(single, first.sweep.time_s)
            rows_dbm.append(self._fetch(first.sweep))
        overload = first.overload
        if sweep.count > 1:
            # Nothing is read in between, so the latch still holds an overload of any of these sweeps.
            self._sweep(single, first.sweep.time_s)
            found, later_overload = self._read_back(first.sweep)
            rows_dbm.append(self._fetch(found))
            overload = overload or later_overload
        if len({row.size for row in rows_dbm}) > 1:
            raise untrusted(self._link, "traces of different lengths")
        if sweep.mode == "max-hold":
            levels_dbm = np.max(rows_dbm, axis=0)
        else:
            levels_dbm = 10 * np.log10(np.mean(10 ** (np.array(rows_dbm) / 10), axis=0))
        return Trace(levels_dbm, replace(first.sweep, mode=sweep.mode, count=sweep.count), overload)


def _late_s(sweeping_s: float) -> float:
    """How long a unit that has been seen to finish late is given."""
    return 2 * sweeping_s + 1
