"""What is to be measured at one point."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from station.config.measuring import ConductedTest, Measure
from station.config.plan import Radio
from station.measure import criteria
from station.record.point import Facts, Point

if TYPE_CHECKING:  # judging does without the roles
    from instruments.roles import Transmission

_NEIGHBOURS_MHZ = 2


@dataclass(frozen=True)
class Step:
    radio: Radio
    measure: Measure
    transmission: "Transmission"
    manual: bool
    with_bandwidth: bool
    tests: tuple[ConductedTest, ...] = ()  # those of the plan, on the channels that get them

    @property
    def frequency_hz(self) -> float:
        return self.transmission.frequency_mhz * 1e6

    @property
    def spread(self) -> bool:
        return self.measure.spread

    @property
    def is_carrier(self) -> bool:
        return self.transmission.payload == "carrier"

    @property
    def is_known_gfsk(self) -> bool:
        """Of a signal that is not Bluetooth LE, or that a person set up, nothing is known until it is measured."""
        return self.transmission.phy is not None and not self.manual

    @property
    def nominal_bandwidths(self) -> criteria.Bandwidths:
        if self.is_carrier:
            return criteria.nominal_bandwidths(None)
        return criteria.nominal_bandwidths(self.transmission.phy)

    @property
    def planned_dbm(self) -> float | None:
        """The level that the plan gives for the radio's highest setting."""
        return self.radio.expected_dbm_at(self.transmission.frequency_mhz)

    @property
    def target_dbm(self) -> float | None:
        target_dbm, _ = self.radio.tune_up_at(self.transmission.frequency_mhz)
        return target_dbm

    @property
    def gain_dbi(self) -> float:
        return self.radio.highest_gain_dbi or 0

    def is_next_to(self, other: "Step") -> bool:
        """Whether this is the same test over the link, one channel along."""
        if self.manual or self.spread or self.radio is not other.radio:
            return False
        mhz, others = self.transmission.frequency_mhz, other.transmission
        is_near = 0 < abs(mhz - others.frequency_mhz) <= _NEIGHBOURS_MHZ
        return is_near and replace(others, frequency_mhz=mhz) == self.transmission

    def blank_point(self) -> Point:
        return self._blank_point

    @cached_property
    def _blank_point(self) -> Point:
        sent = self.transmission
        in_packets = sent.phy is not None and not self.is_carrier and not self.spread
        return Point(
            radio=self.radio.name,
            frequency_mhz=sent.frequency_mhz,
            phy=sent.phy,
            payload_bytes=sent.payload_bytes if in_packets else None,
            requested_dbm=sent.power_dbm,
            facts=Facts(),
        )
