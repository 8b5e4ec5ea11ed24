"""How to reach an analyzer or a meter: the part of a bench file that their drivers read."""

import re
from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

AnalyzerDriver = Literal[
    "keysight-x",
    "keysight-psa",
    "keysight-esa",
    "rs-fsw",
    "rs-fsv",
    "rs-fpl",
    "rs-fsl",
    "rs-fsp",
    "rs-fsu",
    "rs-esci",
    "rs-esu",
    "rs-esr",
    "rs-esw",
    "siglent-ssa",
    "rigol-dsa",
    "rigol-rsa",
]
MeterDriver = Literal["keysight-average", "keysight-peak", "rs-nrp", "rs-nrp2", "rs-nrx", "anritsu-ml24"]
EutProtocol = Literal["dtm", "hci", "console", "manual", "plugin"]
Role = Literal["analyzer", "meter", "eut"]
BUILT_IN_DRIVERS: dict[Role, tuple[str, ...]] = {
    "analyzer": get_args(AnalyzerDriver),
    "meter": get_args(MeterDriver),
    "eut": get_args(EutProtocol),
}


def is_plugin(role: Role, driver: str | None) -> bool:
    return driver is not None and driver not in BUILT_IN_DRIVERS[role]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class VisaSettings(Settings):
    resource: str
    timeout_s: float = Field(5, gt=0, le=600)  # on top of the time that an acquisition needs
    visa_library: str = "@py"
    options: dict[str, str] = Field(default_factory=dict)  # a plug-in's own, as typed

    @property
    def socket_address(self) -> tuple[str, int] | None:
        """The host and port of a raw socket that needs no VISA library."""
        found = re.fullmatch(r"TCPIP\d*::([^:]+)::([0-9]+)::SOCKET", self.resource, re.IGNORECASE)
        if found is None or self.visa_library != "@py":
            return None
        return found[1], int(found[2])


class AnalyzerSettings(VisaSettings):
    driver: AnalyzerDriver | str | None = None  # any other name is a plug-in's
    screenshots: bool = False  # keep the instrument's own screen beside each trace
    wait_out_sweeps: bool = True  # on the families whose *OPC? cannot be relied on


class MeterSettings(VisaSettings):
    driver: MeterDriver | str | None = None
