"""Control of the device under test: two-wire DTM, HCI, a text console, or a person."""

from importlib import import_module

from instruments.eut.manual import ManualEut
from instruments.eut.port import Port
from instruments.eut.wired import WiredEut
from instruments.eut_settings import EutSettings
from instruments.roles import Eut, Operator, Transmission
from instruments.traffic import TrafficLog

_WIRED = {"dtm": "DtmEut", "hci": "HciEut", "console": "ConsoleEut"}


def open_eut(settings: EutSettings, log: TrafficLog, operator: Operator) -> Eut:
    """Open the port. Nothing is sent until `prepare`, which also completes the identity."""
    if settings.protocol == "manual":
        return ManualEut(operator)
    if settings.protocol == "plugin":
        from instruments.plugins.eut import PluginEut

        return PluginEut(settings, log)
    return _driver(settings)(settings, Port(settings, log))


def unsupported(settings: EutSettings, transmission: Transmission) -> str | None:
    """Why this protocol can never send this transmission, as a clause; None if it may. No I/O."""
    if settings.protocol not in _WIRED:  # a plug-in is not asked, since a stored run is judged without it
        return None
    return _driver(settings).unsupported(settings, transmission)


def _driver(settings: EutSettings) -> type[WiredEut]:
    module = import_module(f"{__name__}.{settings.protocol}")  # a run loads only its own
    driver: type[WiredEut] = getattr(module, _WIRED[settings.protocol])
    return driver
