"""A transmission as carriers, each keyed on and off by a repeating rhythm."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from instruments.sim.rf.envelope import Envelope
from instruments.sim.rf.modulation import Floats, Modulation, Symbols
from instruments.sim.scenario.eut import Pattern, Signal

ADVERTISING_MHZ = (2402, 2426, 2480)
DATA_MHZ = tuple(mhz for mhz in range(2404, 2480, 2) if mhz not in ADVERTISING_MHZ)
_AIR_TIME_US = {"1M": (80, 8), "2M": (44, 4), "S2": (462, 16), "S8": (720, 64)}  # fixed, and for each byte
_OCCUPIED_BANDWIDTH = 1.03  # in symbol rates
_RANDOM_EVENTS = 509  # a random pattern repeats after this many
_JITTERED_PACKETS = 61  # likewise
_UNBROKEN_SHAPE_S = 2e-3  # the ripple of a signal without bursts repeats after this
_FADE_DB_A_PERIOD = 1
_FADED_DB = 60


def milliwatts(dbm: float) -> float:
    return float(10 ** (dbm / 10))


def air_time_us(phy: str, payload_bytes: int) -> int:
    fixed, per_byte = _AIR_TIME_US[phy]
    return fixed + per_byte * payload_bytes


def interval_us(packet_us: int) -> int:
    return math.ceil((packet_us + 249) / 625) * 625


@dataclass(frozen=True, eq=False)
class Rhythm:
    cycle_s: float
    starts_s: Floats
    lengths_s: Floats

    @classmethod
    def regular(cls, on_s: float, period_s: float) -> "Rhythm":
        return cls(period_s, np.zeros(1), np.array([min(on_s, period_s)]))

    @cached_property
    def duty(self) -> float:
        return float(self.lengths_s.sum() / self.cycle_s)

    @property
    def period_s(self) -> float:
        """The mean time from start to start."""
        return self.cycle_s / len(self.starts_s)

    @cached_property
    def _corners(self) -> tuple[Floats, Floats]:
        ends = np.cumsum(self.lengths_s)
        return np.ravel([self.starts_s, self.starts_s + self.lengths_s], "F"), np.ravel([[0, *ends[:-1]], ends], "F")

    def on_until(self, time_s: Floats) -> Floats:
        """On-time since time zero. Its differences give any slice's on-time, however many bursts that holds."""
        cycles = np.floor(time_s / self.cycle_s)
        edges_s, on_s = self._corners
        return np.asarray(cycles * on_s[-1] + np.interp(time_s - cycles * self.cycle_s, edges_s, on_s))

    def next_start(self, time_s: float) -> float:
        cycles, rest_s = divmod(time_s, self.cycle_s)
        starts_s = np.append(self.starts_s, self.starts_s[0] + self.cycle_s)
        return float(cycles * self.cycle_s + starts_s[np.searchsorted(starts_s, rest_s)])

    def thinned(self) -> "Rhythm":
        """With every other burst missing; an unbroken signal is chopped instead."""
        if self.duty >= 1:
            return Rhythm.regular(0.5e-3, 1e-3)
        starts_s = np.concatenate([self.starts_s, self.starts_s + self.cycle_s])
        return Rhythm(2 * self.cycle_s, starts_s[::2], np.tile(self.lengths_s, 2)[::2])


UNBROKEN = Rhythm.regular(1, 1)


@dataclass(frozen=True)
class Carrier:
    frequency_hz: float
    power_mw: float
    modulation: Modulation
    rhythm: Rhythm
    origin_s: float = 0
    since_s: float = -math.inf
    until_s: float = math.inf
    envelope: Envelope | None = None  # none: flat. `power_mw` is the mean while on
    fade_db_per_s: float = 0  # from `since_s` on

    def _on_span_s(self, middle_s: Floats, width_s: float) -> tuple[Floats, Floats]:
        """The on-time so far, at each slice's beginning and at its end."""
        begin, end = (
            self.rhythm.on_until(np.clip(middle_s + side * width_s / 2, self.since_s, self.until_s) - self.origin_s)
            for side in (-1, 1)
        )
        return begin, end

    def on_s(self, middle_s: Floats, width_s: float) -> Floats:
        """The on-time within each slice."""
        begin, end = self._on_span_s(middle_s, width_s)
        return np.where(end - begin > 1e-10, np.minimum(end - begin, width_s), 0)  # less is rounding

    def gain(self, middle_s: Floats, width_s: float, kind: str = "mean", smoothing_s: float = 0) -> Floats:
        """The `mean`, `max` or `min` level over `power_mw`, in the part of each slice in which the carrier is on."""
        gain = np.ones(np.shape(middle_s))
        if self.envelope and kind == "mean":
            gain = self.envelope.mean(*self._on_span_s(middle_s, width_s))
        elif self.envelope:
            gain = self.envelope.extreme(*self._on_span_s(middle_s, width_s), kind, smoothing_s)
        if self.fade_db_per_s:
            gain = gain * 10 ** (-self.fade_db_per_s * np.maximum(middle_s - self.since_s, 0) / 10)
        return gain

    def fading_from(self, time_s: float) -> "Carrier":
        rate = _FADE_DB_A_PERIOD / _burst_period_s(self.rhythm)
        return replace(self, since_s=time_s, until_s=time_s + _FADED_DB / rate, fade_db_per_s=rate)

    def next_edge(self, time_s: float) -> float:
        edge_s = self.origin_s + self.rhythm.next_start(max(time_s, self.since_s) - self.origin_s)
        if self.rhythm.duty < 1 and edge_s < self.until_s:
            return edge_s
        return math.inf

    def scaled(self, gain_db: float) -> "Carrier":
        return replace(self, power_mw=self.power_mw * milliwatts(gain_db))


Rhythms = dict[float, Rhythm]  # by frequency in MHz


def packet_rhythm(phy: str, payload_bytes: int) -> Rhythm:
    packet_us = air_time_us(phy, payload_bytes)
    return Rhythm.regular(packet_us * 1e-6, interval_us(packet_us) * 1e-6)


def _burst_period_s(rhythm: Rhythm) -> float:
    if rhythm.duty >= 1:
        return _UNBROKEN_SHAPE_S
    return rhythm.period_s


def real_rhythm(ideal: Rhythm, signal: Signal, seed: int) -> Rhythm:
    """A regular train of packets, as this transmitter sends it."""
    if ideal.duty >= 1:
        return ideal
    on_s = float(ideal.lengths_s[0]) + (signal.lead_in_us + signal.tail_us) * 1e-6
    period_s = ideal.cycle_s
    if signal.interval_us is not None:
        period_s = signal.interval_us * 1e-6
    if signal.gap_us is not None:
        period_s = on_s + signal.gap_us * 1e-6
    period_s = max(period_s, on_s)
    count = signal.skip_every or 1
    jitter_s = min(signal.jitter_us * 1e-6, 0.45 * (period_s - on_s))
    if jitter_s:
        count *= math.ceil(_JITTERED_PACKETS / count)
    slots = np.arange(count)
    if signal.skip_every:
        slots = slots[(slots + 1) % signal.skip_every != 0]
    starts_s = slots * period_s + np.random.default_rng(seed).uniform(0, 2 * jitter_s, len(slots))
    return Rhythm(count * period_s, starts_s, np.full(len(slots), on_s))


def real_envelope(rhythm: Rhythm, signal: Signal, seed: int) -> Envelope | None:
    if not signal.ripple_db and not signal.droop_db:
        return None
    if rhythm.duty >= 1:  # an amplifier that stays on has settled
        return Envelope(_UNBROKEN_SHAPE_S, signal.ripple_db, 0, seed)
    return Envelope(float(rhythm.lengths_s.mean()), signal.ripple_db, signal.droop_db, seed)


def phy_modulation(phy: str, symbols: Symbols = "random") -> Modulation:
    coded: dict[str, Symbols] = {"S8": "coded", "S2": "random"}
    return Modulation(2e6 if phy == "2M" else 1e6, coded.get(phy, symbols))


def pattern_modulation(pattern: Pattern, phy: str | None) -> Modulation:
    if pattern.bandwidth_mhz:
        return Modulation(pattern.bandwidth_mhz * 1e6 / _OCCUPIED_BANDWIDTH)
    if pattern.kind == "carrier":
        return Modulation(0)
    return phy_modulation(phy or "1M")


def pattern_rhythms(pattern: Pattern, frequency_mhz: float, phy: str | None, payload_bytes: int, seed: int) -> Rhythms:
    if pattern.kind == "carrier" or (pattern.kind == "packets" and phy is None):
        return {frequency_mhz: UNBROKEN}
    if pattern.kind == "packets":
        return {frequency_mhz: packet_rhythm(phy or "1M", payload_bytes)}
    period_s = pattern.period_ms * 1e-3
    on_s = air_time_us(phy or "1M", payload_bytes) * 1e-6
    if pattern.on_ms:
        on_s = pattern.on_ms * 1e-3
    random = np.random.default_rng(seed)
    if pattern.kind == "bursts":
        starts_s = np.array(pattern.starts_ms, dtype=float) * 1e-3
        return {frequency_mhz: Rhythm(period_s, starts_s, np.minimum(on_s, np.diff(starts_s, append=period_s)))}
    if pattern.kind == "hopping":
        count, period_s = len(DATA_MHZ), max(period_s, on_s)
        return {
            DATA_MHZ[hop * 7 % count]: Rhythm(count * period_s, np.array([hop * period_s]), np.array([on_s]))
            for hop in range(count)
        }
    if pattern.kind == "advertising":
        spacing_s = on_s + 150e-6
        gaps_s = max(period_s, 3 * spacing_s) + random.permutation(np.linspace(0, 10e-3, _RANDOM_EVENTS))
        events_s = np.cumsum(gaps_s) - gaps_s
        return {
            mhz: Rhythm(float(gaps_s.sum()), events_s + index * spacing_s, np.full(_RANDOM_EVENTS, on_s))
            for index, mhz in enumerate(ADVERTISING_MHZ)
        }
    lengths_s = on_s * random.permutation(np.linspace(0.5, 1.5, _RANDOM_EVENTS))
    slots_s = lengths_s + max(period_s - on_s, 0) * random.permutation(np.linspace(0.1, 1.9, _RANDOM_EVENTS))
    return {frequency_mhz: Rhythm(float(slots_s.sum()), np.cumsum(slots_s) - slots_s, lengths_s)}
