"""A random device, and what its plan says about it. Each is drawn from the simulator's own lists."""

from dataclasses import dataclass, field

from instruments.sim.scenario import CHIPS, FIRMWARE

BAND_MHZ = (2402, 2440, 2480)
_CHANNELS_MHZ = ([2402], [2440], [2476, 2478, 2480], [2402, 2480])
_ADVERTISING_MHZ = [2402, 2426, 2480]
_RHYTHMS = (
    {"interval_us": 1250},
    {"interval_us": 2500},
    {"gap_us": 150},
    {"gap_us": 0},
    {"skip_every": 10},
    {"payload_bytes": 255},
    {"phy": "1M"},
)


@dataclass
class Device:
    """`stated_dbm` is what each witness says of the maximum, under the names that a record gives them."""

    eut: dict = field(repr=False)
    level_dbm: float
    stated_dbm: dict
    radio: dict = field(default_factory=dict)
    measure: dict = field(default_factory=dict)

    @property
    def protocol(self):
        if "chip" in self.eut:
            return CHIPS[self.eut["chip"]].protocol
        return self.eut["protocol"]

    @property
    def pattern(self):
        return self.eut.get("pattern", {}).get("kind", "packets")

    @property
    def sends_test_packets(self):
        return self.protocol != "console" and self.pattern == "packets"


def draw_device(dice):
    device = dice.choices([_chip, _firmware, _by_hand], [5, 3, 2])[0](dice)
    device.radio["frequency_mhz"] = dice.choice(_CHANNELS_MHZ)
    device.measure["observe_s"] = 0.3
    if device.pattern == "advertising":
        device.radio["frequency_mhz"] = _ADVERTISING_MHZ
        device.measure |= {"channel_use": "advertising", "observe_s": 1}
    elif device.protocol == "manual":
        device.measure["channel_use"] = "fixed"
    if device.sends_test_packets:
        device.measure["payload_bytes"] = dice.choice([37, 37, 37, 255])
        if dice.random() < 0.2 and device.eut.get("newest_test", 4) > 1 and "chip" not in device.eut:
            device.measure["phy"] = [dice.choice(["2M", "S2", "S8"])]
    if dice.random() < 0.25:
        device.measure["on_power"] = "burst"
    if dice.random() < 0.6:
        device.eut["signal"] = _real_signal(dice, device)
    return device


def _chip(dice):
    name = dice.choice(list(CHIPS))
    chip = CHIPS[name]
    level_dbm = chip.max_dbm + _sample_spread_db(dice)
    claimed_dbm = chip.claimed_dbm or chip.max_dbm
    if chip.by_part:
        claimed_dbm = round(level_dbm)
    if (
        name == "nrf21540-radio-test"
    ):  # it names the level that was asked of it, and Bluetooth LE allows no more than 20
        claimed_dbm = min(claimed_dbm, 20)
    return Device({"chip": name, "level_dbm": level_dbm}, level_dbm, {"eut": claimed_dbm, "bench": chip.max_dbm})


def _firmware(dice):
    protocol, firmware = dice.choice([(each, name) for each in ("dtm", "hci", "console") for name in FIRMWARE[each]])
    level_dbm = dice.choice([3, 4, 5, 6, 8, 9, 12, 18]) + _sample_spread_db(dice)
    eut = {"protocol": protocol, "firmware": firmware, "level_dbm": level_dbm}
    if protocol == "hci":
        eut["newest_test"] = dice.choice([1, 2, 3, 4, 4])
    if firmware in ("ncs", "nordic-radio-test") and level_dbm > 15:
        eut["front_end_db"] = 12
    if dice.random() < 0.4:
        eut["boot_dbm"] = round(level_dbm) - dice.choice([0, 0, 1, 2])
    return Device(eut, level_dbm, {"eut": round(level_dbm)})


def _by_hand(dice):
    level_dbm = round(dice.uniform(3, 19), 1)
    period_ms = dice.choice([5, 20, 50])
    bursts = {"kind": "bursts", "period_ms": period_ms, "on_ms": period_ms * dice.choice([0.05, 0.2, 0.5])}
    advertising = {"kind": "advertising", "period_ms": 20}
    pattern = dice.choices([{"kind": "packets"}, {"kind": "carrier"}, bursts, advertising], [4, 1, 3, 1])[0]
    return Device({"protocol": "manual", "level_dbm": level_dbm, "pattern": pattern}, level_dbm, {})


def _sample_spread_db(dice):
    """One sample in seven is not at its nominal level."""
    if dice.random() < 1 / 7:
        return round(dice.uniform(-1.5, 1.5), 2)
    return 0


def _real_signal(dice, device):
    signal = {
        "lead_in_us": round(dice.uniform(0, 40), 1),
        "tail_us": round(dice.uniform(0, 5), 1),
        "ripple_db": round(dice.uniform(0, 1.6), 2),
        "droop_db": round(dice.uniform(0, 0.5), 2),
        "jitter_us": round(dice.uniform(0, 20), 1),
    }
    signal = {key: value for key, value in signal.items() if dice.random() < 0.6}
    is_short = device.measure.get("payload_bytes") == 37 and "phy" not in device.measure
    if is_short and dice.random() < 0.3:
        signal |= dice.choice(_RHYTHMS)
    return signal


def state_duty(dice, device):
    """Whatever the plan says of the duty is true. Where it says nothing, the product may send all the time."""
    kind = dice.choices(["nothing", "as tested", "declared"], [4, 3, 3])[0]
    if kind == "declared":
        declare_duty(device, dice.choice([30, 50, 85]))
    elif kind == "as tested":
        device.measure["duty_is_worst_case"] = True
        if "interval_us" in device.eut.get("signal", {}):  # or the rules get the commanded duty, 3 to 6 dB more
            device.measure["timing"] = "observed"


def declare_duty(device, percent):
    device.radio |= {"duty_percent": percent, "duty_basis": "The protocol allows no more"}
    device.measure.pop("duty_is_worst_case", None)


def duty_in_use_percent(device, tested_percent):
    if device.measure.get("duty_is_worst_case"):
        return tested_percent
    return device.radio.get("duty_percent", 100)


def state_power(dice, device):
    """Most plans say nothing, since a true tune-up alone would fail the device. One in ten says too little."""
    kind = dice.choices(["nothing", "power", "tune-up", "too little"], [6, 2, 1, 1])[0]
    stated_dbm = device.level_dbm
    if kind == "nothing" and device.level_dbm >= 6 and "pattern" not in device.eut and dice.random() < 0.2:
        device.measure["tx_power_dbm"] = device.stated_dbm["setting"] = dice.choice([3, 4, 6])
    if kind == "too little":
        stated_dbm = round(stated_dbm - dice.uniform(0.2, 4), 2)
        kind = dice.choice(["power", "tune-up"])
    if kind == "power":
        device.radio["power_dbm"] = device.stated_dbm["plan"] = stated_dbm
    elif kind == "tune-up":
        device.radio |= {"target_dbm": stated_dbm - 1, "tolerance_db": 1}
        device.stated_dbm["plan"] = stated_dbm


def state_true_tune_up(dice, device):
    device.radio |= {"target_dbm": round(device.level_dbm), "tolerance_db": dice.choice([0.5, 1, 1.5])}
