"""Takes traces that can be trusted from an analyzer: in range, fresh, and with the settings that were asked for."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from instruments.roles import Analyzer, Detector, Sweep, Trace, TraceMode
from station.errors import BenchError
from station.measure import criteria
from station.measure.analyzer.camera import Camera
from station.measure.draft import Capture, Draft
from station.measure.step import Step
from station.measure.waiting import LONG_WAIT_S, Waiting, unwatched

Acquire = Callable[[Sweep], Trace]

_HEADROOM_DB = 6
_USUAL_MARGIN_DB = 10  # of the attenuation over the reference level
_LOWEST_REFERENCE_DBM = -40
_LOW_SIGNAL_DB = 25  # under the reference level
_SAFE_AT_MIXER_DBM = 10
_RANGE_TRIES = 5
_FAR_OFF_HZ = 120e6
_FOLLOWS_DB = 1  # a narrow filter may leave a weak signal little more than this over the noise


def step_up(hz: float) -> float:
    """The nearest bandwidth of the 1-3-10 series that is not narrower."""
    decade = 10.0 ** math.floor(math.log10(hz))
    return next(decade * multiple for multiple in (1, 3, 10) if decade * multiple >= hz * 0.999)


def step_down(hz: float) -> float:
    decade = 10.0 ** math.floor(math.log10(hz))
    if hz >= 3 * decade:
        return 3 * decade
    return decade


def far_from(hz: float) -> float:
    """A frequency outside the band, where there should be only noise."""
    if hz < 2 * _FAR_OFF_HZ:
        return hz + _FAR_OFF_HZ
    return hz - _FAR_OFF_HZ


def _in_words(state: bool | None) -> str:
    if state is None:
        return "unknown"
    if state:
        return "yes"
    return "no"


class Probe:
    """One for each point. `seen` holds the fingerprints of the run's traces so far."""

    def __init__(
        self,
        analyzer: Analyzer,
        draft: Draft,
        loss_db: float,
        likely_dbm: float,
        worst_dbm: float,
        seen: set[bytes],
        checkpoint: Callable[[], None],
        camera: Camera | None = None,
        waiting: Waiting = unwatched,
        acquire: Acquire | None = None,
    ) -> None:
        """The levels are at the EUT's port, `loss_db` before the input. `acquire` stands in for the analyzer's."""
        self._take_trace = acquire or analyzer.acquire
        self._mixer_is_safe = worst_dbm - loss_db <= _SAFE_AT_MIXER_DBM
        self.limits = analyzer.limits
        self.draft = draft
        self._waiting = waiting
        self._camera = camera or Camera(is_wanted=False)
        self.loss_db = loss_db
        self._analyzer, self._seen, self._checkpoint = analyzer, seen, checkpoint
        self._reference_dbm = self._reference_for(likely_dbm - loss_db)
        self._overloaded = False

    @property
    def step(self) -> Step:
        return self.draft.step

    @property
    def top_hz(self) -> float:
        if not self.limits.max_hz_known:
            return math.inf
        return self.limits.max_hz

    def rbw_hz(self, wanted_hz: float) -> float:
        """The nearest filter that gives a true level."""
        return min(wanted_hz, self.limits.max_rbw_hz, self.limits.max_accurate_rbw_hz)

    def points(self, wanted: int) -> int:
        """The fewest that the analyzer offers and that are enough, or else the most."""
        limits = self.limits
        wanted = min(max(wanted, limits.min_points), limits.max_points)
        return next((count for count in limits.point_counts if count >= wanted), wanted)

    def take(
        self,
        name: str,
        *,
        rbw_hz: float,
        time_s: float,
        detector: Detector,
        span_hz: float = 0,
        center_hz: float | None = None,
        points: int = 601,
        mode: TraceMode = "write",
        count: int = 1,
        ranging: bool = False,
        swept: bool = False,
    ) -> Capture:
        """`ranging` is for a sweep that shows the signal's whole level, and so may lower the range as well."""
        limits = self.limits
        if detector == "rms" and not span_hz and "rms" not in limits.detectors and "sample" in limits.detectors:
            detector = "sample"  # on a steady envelope, and with enough points, it reads the same
        if detector not in limits.detectors:
            raise BenchError("no-valid-method", f"The analyzer has no {detector} detector. Use a power meter.")
        if center_hz is None:
            center_hz = self.step.frequency_hz
        if span_hz:
            span_hz = min(span_hz, 2 * (center_hz - limits.min_hz), 2 * (self.top_hz - center_hz))
            time_s = max(time_s, 3 * span_hz / rbw_hz**2)  # faster, and a swept filter reads low
        sweep = Sweep(
            center_hz=center_hz,
            span_hz=span_hz,
            rbw_hz=rbw_hz,
            vbw_hz=self._vbw_hz(rbw_hz),
            time_s=float(f"{max(time_s, limits.min_sweep_s):.4g}"),
            points=self.points(points),
            detector=detector,
            reference_dbm=0,
            attenuation_db=0,
            mode=mode,
            count=count,
            swept=swept,
        )
        trace = self._in_range(sweep, ranging)
        fingerprint = hashlib.sha1(trace.levels_dbm.tobytes(), usedforsecurity=False).digest()
        if fingerprint in self._seen:
            trace = self._proved_fresh(sweep, trace)
        self._seen.add(fingerprint)
        capture = self._keep(name, trace)
        if abs(trace.sweep.rbw_hz / rbw_hz - 1) > 0.25:
            raise BenchError(
                "setting-ignored",
                f"The analyzer was asked for an RBW of {rbw_hz / 1e3:g} kHz and set {trace.sweep.rbw_hz / 1e3:g} kHz. "
                "Preset it and try again; if it has no such filter, use another analyzer.",
            )
        return capture

    def _vbw_hz(self, rbw_hz: float) -> float:
        if rbw_hz > 1e6:
            return self.limits.max_vbw_hz
        return min(step_up(3 * rbw_hz), self.limits.max_vbw_hz)

    def _in_range(self, sweep: Sweep, ranging: bool) -> Trace:
        for _ in range(_RANGE_TRIES):
            trace = self._acquire(sweep)
            top_dbm = float(trace.levels_dbm.max())
            overload_is_known = trace.overload is not None
            if trace.overload or criteria.may_be_compressed(top_dbm, trace.sweep.reference_dbm, overload_is_known):
                self._overloaded = True
                better_dbm = self._reference_for(max(top_dbm, self._reference_dbm + 10))
                if better_dbm <= self._reference_dbm:
                    break
            elif ranging and not self._overloaded and top_dbm < self._reference_dbm - _LOW_SIGNAL_DB:
                better_dbm = self._reference_for(top_dbm + 5)
                if better_dbm >= self._reference_dbm:
                    return trace
            else:
                return trace
            self._reference_dbm = better_dbm
        self._keep("search", trace)
        raise BenchError(
            "overload",
            f"The analyzer is still in overload with {trace.sweep.attenuation_db:g} dB of attenuation and a reference "
            f"level of {trace.sweep.reference_dbm:g} dBm. Add a pad, and list it in the bench file's path.",
        )

    def _proved_fresh(self, sweep: Sweep, repeated: Trace) -> Trace:
        """Noise never repeats, but a clipped or noiseless trace can: a live analyzer must still follow its tuning."""
        away = self._acquire(replace(sweep, center_hz=far_from(sweep.center_hz), mode="write", count=1))
        again = self._acquire(sweep)
        follows = away.levels_dbm.max() < again.levels_dbm.max() - _FOLLOWS_DB
        if again.overload or not (follows or criteria.is_only_noise(again.levels_dbm)):
            self._keep("search", repeated)
            raise BenchError(
                "stale-trace",
                "The analyzer returns a stale trace: the same data as an earlier sweep, whatever it is tuned to. "
                "Preset or restart it.",
            )
        return again

    def _acquire(self, sweep: Sweep) -> Trace:
        self._checkpoint()
        if sweep.time_s * sweep.count > LONG_WAIT_S:
            self._waiting(self._purpose(sweep), sweep.time_s * sweep.count)
        ranged = replace(sweep, reference_dbm=self._reference_dbm, attenuation_db=self._attenuation_db())
        trace = self._take_trace(ranged)
        self._checkpoint()
        return trace

    def _purpose(self, sweep: Sweep) -> str:
        if sweep.mode == "average":
            return "averaging the band power"
        if sweep.span_hz:
            return f"sweeping {sweep.span_hz / 1e6:.4g} MHz around {sweep.center_hz / 1e6:.5g} MHz"
        if sweep.center_hz != self.step.frequency_hz:
            return f"listening at {sweep.center_hz / 1e6:.5g} MHz"
        if sweep.detector == "peak":
            return "watching for the strongest burst"
        return "timing the bursts"

    def _attenuation_db(self) -> float:
        # The mixer stays its margin under the reference level, and sees a matched source unless the signal is faint.
        least_db = 10
        if self._reference_dbm <= -10 and self._mixer_is_safe:
            least_db = 0
        wanted_db = self._rounded_up(self._reference_dbm + self.limits.reference_margin_db, 10)
        return min(max(wanted_db, least_db), self.limits.max_attenuation_db)

    def _reference_for(self, input_dbm: float) -> float:
        wanted_dbm = self._rounded_up(input_dbm + _HEADROOM_DB, 5)
        return min(max(wanted_dbm, _LOWEST_REFERENCE_DBM), self.limits.max_reference_dbm)

    def _rounded_up(self, level_db: float, step_db: float) -> float:
        """An analyzer that asks for a wide margin has no noise to spare for rounding, and has steps of 1 dB."""
        if self.limits.reference_margin_db > _USUAL_MARGIN_DB:
            step_db = 1
        return float(step_db * math.ceil(level_db / step_db))

    def _keep(self, name: str, trace: Trace) -> Capture:
        sweep, points = trace.sweep, len(trace.levels_dbm)
        settings = vars(sweep) | {"overload": _in_words(trace.overload), "swept": _in_words(sweep.swept or None)}
        if sweep.span_hz:
            frequencies_hz = sweep.center_hz + np.linspace(-0.5, 0.5, points) * sweep.span_hz
            capture = Capture(name, "analyzer", frequencies_hz, "Hz", trace.levels_dbm, settings)
        else:
            times_s = np.linspace(0, sweep.time_s, points)
            capture = Capture(name, "analyzer", times_s, "s", trace.levels_dbm, settings)
        capture = replace(capture, screenshot=self._camera.picture(self._analyzer, self.draft))
        self.draft.captures.append(capture)
        return capture
