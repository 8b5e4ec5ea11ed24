"""The measuring instruments of a bench: opening them, and judging whether they are fit for the job."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import date

from instruments.roles import Analyzer, AnalyzerLimits, Instrument, PowerMeter
from instruments.traffic import TrafficLog
from station.config.bench import Bench, Measuring
from station.config.loss import loss_db
from station.errors import BenchError
from station.measure.step import Step
from station.record.model import Equipment, Role

CALIBRATION_EXPIRED = "calibration-expired"
_BLE_MAXIMUM_DBM = 20.0  # power class 1


class Instruments:
    def __init__(self, bench: Bench, log: TrafficLog) -> None:
        self.bench = bench
        self.analyzer: Analyzer | None = None
        self.meter: PowerMeter | None = None
        self._log = log

    def instrument(self, role: Measuring) -> Analyzer | PowerMeter:
        instrument = self.analyzer if role == "analyzer" else self.meter
        assert instrument is not None
        return instrument

    def open(self, role: Measuring) -> Equipment:
        """Connects afresh and identifies the instrument, changing none of its settings."""
        self.close(role)
        if role == "analyzer" and self.bench.analyzer is not None:
            from instruments.analyzers import open_analyzer  # loads numpy

            self.analyzer = open_analyzer(self.bench.analyzer, self._log)
        elif self.bench.meter is not None:
            from instruments.meters import open_meter  # many benches have none

            self.meter = open_meter(self.bench.meter, self._log)
        connection = self.bench.connections[role]
        return equipment_of(role, self.instrument(role), connection.resource, connection.calibration_due)

    def close(self, role: Measuring) -> None:
        instrument = self.analyzer if role == "analyzer" else self.meter
        if instrument is not None:
            with suppress(Exception):  # a dead link must not keep the others open
                instrument.close()

    def loss_db(self, role: Measuring, frequency_mhz: float) -> float:
        return loss_db(self.bench.connections[role].path, frequency_mhz)

    def require_range(self, role: Measuring, frequencies_mhz: Sequence[float]) -> None:
        instrument = self.instrument(role)
        limits = instrument.limits
        max_hz = limits.max_hz
        if isinstance(limits, AnalyzerLimits) and not limits.max_hz_known:
            max_hz = math.inf  # a frequency that it lacks will show as a setting that did not take
        for mhz in (min(frequencies_mhz), max(frequencies_mhz)):
            if not limits.min_hz <= mhz * 1e6 <= max_hz:
                raise BenchError(
                    "out-of-range",
                    f"The {role} {instrument.identity.model} covers {limits.min_hz / 1e6:g} to "
                    f"{limits.max_hz / 1e6:g} MHz and cannot measure {mhz:g} MHz. Use another {role}.",
                )

    def allowed_input_dbm(self, role: Measuring) -> float:
        stated_dbm = self.bench.connections[role].max_input_dbm
        if stated_dbm is None:
            return self.instrument(role).limits.max_input_dbm
        return stated_dbm

    def require_safe_input(self, role: Measuring, step: Step, eut_maximum_dbm: float | None) -> None:
        highest_dbm = self.highest_dbm(step, eut_maximum_dbm)
        loss = self.loss_db(role, step.transmission.frequency_mhz)
        allowed_dbm = self.allowed_input_dbm(role)
        if highest_dbm - loss > allowed_dbm:
            raise BenchError(
                "input-damage",
                f"The EUT can reach {highest_dbm:.1f} dBm. After {loss:.1f} dB of path loss that could damage the "
                f"{role}, whose input takes {allowed_dbm:g} dBm. Nothing was transmitted. Add a pad of "
                f"{highest_dbm - loss - allowed_dbm:.1f} dB or more, and list it in the bench file's path.",
            )

    def highest_dbm(self, step: Step, eut_maximum_dbm: float | None) -> float:
        """Firmware that is asked for a level it lacks may jump to its maximum, so a low request protects nothing."""
        maxima_dbm = [eut_maximum_dbm]
        if self.bench.eut is not None and step.measure.control != "manual":
            maxima_dbm.append(self.bench.eut.stated_max_dbm)
        if all(dbm is None for dbm in maxima_dbm):
            maxima_dbm = [_BLE_MAXIMUM_DBM]
        planned_dbm = [step.planned_dbm, step.transmission.power_dbm]
        if step.target_dbm is not None:
            planned_dbm.append(step.target_dbm + (step.radio.tolerance_db or 0))
        return max(dbm for dbm in maxima_dbm + planned_dbm if dbm is not None)


def equipment_of(role: Role, device: Instrument, address: str, calibration_due: date | None = None) -> Equipment:
    return Equipment(role=role, address=address, calibration_due=calibration_due, **asdict(device.identity))


def describe(equipment: Equipment) -> str:
    parts = [f"{equipment.maker} {equipment.model}".strip()]
    if equipment.serial:
        parts.append(f"serial {equipment.serial}")
    if equipment.firmware:
        parts.append(f"firmware {equipment.firmware}")
    return ", ".join(parts)


def describe_driver(equipment: Equipment) -> str:
    if equipment.package is None:
        return f"driver {equipment.driver}"
    return f"driver {equipment.driver}, from {equipment.package} {equipment.package_version}"


def require_same(before: Equipment, now: Equipment) -> None:
    if (before.package or now.package) and describe_driver(before) != describe_driver(now):
        raise BenchError(
            "instrument-changed",
            f"This run's points were measured with the {now.role}'s {describe_driver(before)}; it now has the "
            f"{describe_driver(now)}. Go back to the first, or start a new run.",
        )
    if describe(before) != describe(now):
        raise BenchError(
            "instrument-changed",
            f"The {now.role} is not the one that this run began with. It was {describe(before)}; it is now "
            f"{describe(now)}. Put the first one back, or start a new run.",
        )


def overdue(bench: Bench) -> dict[Measuring, str]:
    return {
        role: f"The {role}'s calibration expired on {connection.calibration_due}."
        for role, connection in bench.connections.items()
        if connection.calibration_due is not None and connection.calibration_due < date.today()
    }
