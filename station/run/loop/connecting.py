"""Brings a run's EUT and instruments to a known state, at its start and after a lost link."""

from collections.abc import Sequence

from instruments.errors import EutError
from station.bench.equipment import require_same
from station.bench.open_bench import OpenBench
from station.errors import BenchError
from station.findings import Finding
from station.measure.step import Step
from station.record.model import Equipment
from station.run.loop.keeper import Keeper

_NOT_ZEROED = Finding(
    "not-zeroed",
    "The power sensor was not zeroed, because a signal reached it before anything had been started. Check that only "
    "the radio under test was transmitting.",
    statement="The power sensor was not zeroed before the measurements.",
)


class Connector:
    def __init__(self, open_bench: OpenBench, keeper: Keeper) -> None:
        self._open_bench, self._keeper = open_bench, keeper
        self._roles = list(open_bench.settings.connections)
        self._unready = set(self._roles)

    def take_over_transmitter(self, left_on: bool, measured: Sequence[Step], due: Sequence[Step]) -> None:
        transmitter = self._open_bench.transmitter
        by_hand = [step for step in (*due[:1], *measured[-1:]) if step.manual]
        transmitter.left_on_by_hand = left_on and bool(by_hand)
        self._connect_eut(needed=any(not step.manual for step in due))
        if not transmitter.left_on_by_hand or (due and due[0].manual):  # that step's own prompts will settle it
            return
        try:
            transmitter.ask_to_stop(by_hand[0])
        except BenchError:
            if due:
                raise

    def make_ready(self, step: Step) -> None:
        open_bench = self._open_bench
        for role in sorted(self._unready):
            open_bench.watcher.status(f"Connecting to the {role}")
            self._admit(open_bench.instruments.open(role))
            open_bench.instruments.instrument(role).prepare()
            if role == "meter" and not open_bench.zero_meter(step):
                self._keeper.add_finding(_NOT_ZEROED)
            self._unready.remove(role)

    def distrust_instruments(self) -> None:
        self._unready.update(self._roles)

    def require_fit_instruments(self, steps: Sequence[Step]) -> None:
        open_bench = self._open_bench
        for role in self._roles:
            open_bench.instruments.require_range(role, [step.transmission.frequency_mhz for step in steps])
            for step in steps:
                open_bench.instruments.require_safe_input(role, step, open_bench.eut_maximum_dbm(step))
        meter = open_bench.instruments.meter
        if self._roles == ["meter"] and meter is not None and not meter.limits.trace_points:
            from station.measure.meter.alone import no_duty

            for step in steps:
                if step.manual and step.radio.duty_percent is None:
                    raise no_duty(step.radio.name)

    def _connect_eut(self, needed: bool) -> None:
        """Also where no step needs the link, since a test may have been left running."""
        open_bench, eut = self._open_bench, self._open_bench.settings.eut
        if eut is not None and eut.protocol != "manual":
            open_bench.watcher.status("Connecting to the EUT")
            try:
                self._admit(open_bench.connect_eut())
            except EutError:
                if needed:
                    raise
                open_bench.transmitter.forget_link()

    def _admit(self, equipment: Equipment) -> None:
        """Once a point has been measured, the run stays with the same instruments."""
        head = self._keeper.journal.head
        known = {each.role: each for each in head.equipment}
        if equipment.role in known and self._keeper.done:
            require_same(known[equipment.role], equipment)
        if known.get(equipment.role) != equipment:
            self._keeper.journal.update_later(
                equipment=tuple((known | {equipment.role: equipment}).values()),
                simulated=head.simulated or equipment.serial.upper().startswith("SIMULATED"),
            )
