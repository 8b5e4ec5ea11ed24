"""Finds the bursts in a trace of power against time."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from station.units import Array, db_to_ratio, ratio_to_db

Detector = Literal["rms", "peak", "sample"]
_Indices = NDArray[np.intp]

_EDGE_DB = 20  # EN 300 328 V1.8.1 puts a burst's edge this far down
_OFF_DB = 10  # what lies this far under the top is never modulation
_RESOLVED_POINTS = 20  # beside a burst or gap this long, one or two odd points are an artefact
_PLATEAU_TRIM = 0.1  # of each end of a burst, where the amplifier ramps
_MOST_TRIM = 0.3  # likewise, where a slow sensor is still settling
_PLATEAU_POINTS = 6  # with fewer, the edges are most of a burst
_MOST_RIPPLE_DB = 0.55  # rms, in recordings of real packets
_LEAD_IN_S = 100e-6  # a synthesizer may leak for this long beside a packet


@dataclass(frozen=True, eq=False)
class Bursts:
    """One entry of each array a burst. The first and last may be cut by the edge of the sweep."""

    start_s: Array
    end_s: Array
    on_s: Array
    level_mw: Array
    first_is_cut: bool
    last_is_cut: bool
    step_s: float
    length_s: float
    threshold_mw: float
    signal_to_noise_db: float | None  # None if the trace never drops
    spikes: int

    @property
    def unbroken(self) -> bool:
        return len(self.start_s) == 1 and self.first_is_cut and self.last_is_cut

    @property
    def longest_gap_s(self) -> float:
        return float((np.append(self.start_s, self.length_s) - np.append(0.0, self.end_s)).max())

    @property
    def mean_level_mw(self) -> float:
        return float(np.average(self.level_mw, weights=self.on_s))

    def joined(self) -> "Bursts":
        """As one unbroken signal at the bursts' level."""
        length_s = np.array([self.length_s])
        one = replace(self, start_s=np.zeros(1), end_s=length_s, on_s=length_s, level_mw=np.array([self.mean_level_mw]))
        return replace(one, first_is_cut=True, last_is_cut=True, signal_to_noise_db=None)


def find_bursts(
    power_mw: Array, step_s: float, detector: Detector = "rms", on_mw: float | None = None, settle_s: float = 0
) -> Bursts:
    """With `on_mw`, the known level while on, a power-averaged trace may be too coarse to show a burst's shape.

    `settle_s` is how long the instrument takes to follow an edge.
    """
    power_mw = np.maximum(power_mw, np.finfo(np.float32).tiny)
    spikes = 0
    if on_mw is None:
        power_mw, spikes = _without_spikes(power_mw)
    threshold_mw, signal_to_noise_db = _threshold(power_mw)
    first, after = _runs(power_mw > threshold_mw)
    energy = np.concatenate(([0.0], np.cumsum(power_mw)))
    if on_mw is None:
        strong = np.flatnonzero(power_mw > power_mw.max() * db_to_ratio(-float(_OFF_DB)))
        first, after = _bridged(first, after)
        is_burst = ~_is_leakage(first, after, strong, len(power_mw), _LEAD_IN_S / step_s)
        first, after = first[is_burst], after[is_burst]
        plateau_mw = _plateau_mw(energy, *_without_shelves(first, after, strong), settle_s / step_s)
    else:
        plateau_mw = np.full(len(first), on_mw)
    points = after - first
    # A point at an edge holds the share of its time slice that the burst filled, so energy times the edge.
    burst_energy = energy[after] - energy[first]
    on_points = np.minimum(burst_energy / plateau_mw, points)
    level_mw = burst_energy / on_points
    start = first + 1 - np.minimum(1, power_mw[first] / plateau_mw)
    if detector == "peak":
        # This detector fills both edge points however little of the burst they held: one point too many on average.
        whole = (first > 0) & (after < len(power_mw)) & (points > 1)
        on_points = np.where(whole, points - 1.0, points)
        start, level_mw = first + 0.5 * whole, plateau_mw
    end = np.maximum(start + on_points, after - 1)
    return Bursts(
        start_s=np.asarray(start * step_s, dtype=float),
        end_s=end * step_s,
        on_s=on_points * step_s,
        level_mw=level_mw,
        first_is_cut=bool(first[0] == 0),
        last_is_cut=bool(after[-1] == len(power_mw)),
        step_s=step_s,
        length_s=len(power_mw) * step_s,
        threshold_mw=threshold_mw,
        signal_to_noise_db=signal_to_noise_db,
        spikes=spikes,
    )


def top_level_mw(power_mw: Array) -> float:
    """The level while on, from a trace in which at least one point lies wholly inside a burst."""
    return _median(power_mw[power_mw >= power_mw.max() * db_to_ratio(-1.0)])


def chance_spread_db(on_dbm: Array, points_a_burst: float) -> float:
    """How far ripple alone may set the means of equal bursts apart, where each has this few points."""
    if points_a_burst < _PLATEAU_POINTS:
        return 0
    steps_db = np.diff(on_dbm)
    ripple_db = min(_median(np.abs(steps_db)), _MOST_RIPPLE_DB)  # the median step is about its rms
    return float(6 * ripple_db / points_a_burst**0.5)  # three deviations either way


def is_sampled(power_mw: Array, on_mw: float, fewest_bursts: int = 3) -> bool:
    """Whether each point is an instant. A detector that averages leaves the points at a burst's edges partly filled."""
    on = power_mw > on_mw * db_to_ratio(-float(_EDGE_DB))
    first, _ = _runs(on)
    partial = int(np.count_nonzero(power_mw[on] < on_mw * db_to_ratio(-1.0)))
    return len(first) >= fewest_bursts and partial <= 0.05 * len(first)


def _median(values: Array) -> float:
    """numpy's own loads its masked arrays, which holds a run's first point up for as long as a sweep."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def _runs(on: NDArray[np.bool_]) -> tuple[_Indices, _Indices]:
    edges = np.flatnonzero(np.diff(on, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _is_leakage(first: _Indices, after: _Indices, strong: _Indices, points: int, reach: float) -> NDArray[np.bool_]:
    """Faint runs just beside a burst, which a lead-in makes as it wavers about the threshold."""
    beside = np.concatenate(([0], strong, [points]))  # the sweep may have cut that burst off
    following = np.searchsorted(strong, first)
    is_faint = following == np.searchsorted(strong, after)
    distance = np.minimum(beside[following + 1] - first, after - beside[following])
    return np.asarray(is_faint & (distance <= reach))


def _without_shelves(first: _Indices, after: _Indices, strong: _Indices) -> tuple[_Indices, _Indices]:
    """The part of each burst that is at full power, where the sweep is fine enough to show it."""
    low, high = np.searchsorted(strong, first), np.searchsorted(strong, after)
    is_resolved = high - low >= _PLATEAU_POINTS
    first, after = first.copy(), after.copy()
    first[is_resolved], after[is_resolved] = strong[low[is_resolved]], strong[high[is_resolved] - 1] + 1
    return first, after


def _plateau_mw(energy: Array, first: _Indices, after: _Indices, settle_points: float) -> Array:
    points = after - first
    ramp = np.maximum(points * _PLATEAU_TRIM, np.minimum(settle_points, points * _MOST_TRIM))
    trim = np.where(points > 2, np.maximum(1, ramp.astype(np.intp)), 0)
    return np.asarray((energy[after - trim] - energy[first + trim]) / (points - 2 * trim))


def _threshold(power_mw: Array) -> tuple[float, float | None]:
    top_mw = float(power_mw.max())
    highest_off_mw = top_mw * db_to_ratio(-float(_OFF_DB))
    off_mw = power_mw[power_mw < highest_off_mw]
    if not len(off_mw):
        return highest_off_mw * db_to_ratio(-1.0), None
    signal_to_noise_db = ratio_to_db(top_mw / _median(off_mw[:: len(off_mw) // 2000 + 1]))
    depth_db = min(max(signal_to_noise_db / 2, _OFF_DB), _EDGE_DB)
    return top_mw * db_to_ratio(-depth_db), signal_to_noise_db


def _without_spikes(power_mw: Array) -> tuple[Array, int]:
    """Flattens points that stand alone far above both neighbours, unless they are the signal."""
    padded = np.concatenate(([0.0], power_mw, [0.0]))
    neighbours_mw = np.maximum(padded[:-2], padded[2:])
    held_mw = np.minimum(power_mw, neighbours_mw)
    top_mw = held_mw.max()
    spiky = (power_mw > neighbours_mw * db_to_ratio(6.0)) & (power_mw > top_mw * db_to_ratio(-float(_EDGE_DB)))
    spiky[[0, -1]] = False  # there it may be a burst that the sweep cut
    count = int(np.count_nonzero(spiky))
    if not count:
        return power_mw, 0
    first, after = _runs(held_mw > top_mw * db_to_ratio(-float(_OFF_DB)))
    points = after - first
    looks_like_noise_only = points.sum() > 0.99 * len(power_mw) - count and power_mw.max() > top_mw * 100
    if points.max() < _RESOLVED_POINTS or count > max(3, 0.05 * points.sum()) or looks_like_noise_only:
        return power_mw, 0
    return np.where(spiky, neighbours_mw, power_mw), count


def _bridged(first: _Indices, after: _Indices) -> tuple[_Indices, _Indices]:
    """Joins bursts across dips of a point or two, which modulation makes."""
    gaps = first[1:] - after[:-1]
    if not len(gaps) or gaps.max() < _RESOLVED_POINTS:
        return first, after
    real = gaps > 2
    return first[np.append(True, real)], after[np.append(real, True)]
