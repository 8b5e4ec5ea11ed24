"""Bytes to and from a VISA resource. An open wire fails only with OSError, and with TimeoutError for silence."""

import importlib
import logging
import socket
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Protocol

from instruments.errors import LinkError, UnsupportedError
from instruments.settings import VisaSettings

# Larger than any reply: pyvisa-py times out on a VXI-11 reply that fills a chunk exactly.
_CHUNK_BYTES = 1 << 22
_CLOSE_S = 0.5
_EXTRA_PACKAGES = {
    "USB": "pyusb and libusb (pip install pyusb libusb-package)",
    "GPIB": "gpib-ctypes and the adapter's driver (pip install gpib-ctypes)",
}


class Wire(Protocol):
    def send(self, data: bytes, timeout_s: float) -> None: ...

    def receive(self, missing: int | None, timeout_s: float) -> bytes:
        """Some bytes. `missing` is how many the reply still lacks, where that is known."""

    def pending(self) -> bytes:
        """What has arrived unasked, where the transport can tell without waiting."""

    def close(self) -> None: ...


class SocketWire:
    """A raw socket, without pyvisa-py.

    That cannot switch Nagle's algorithm off, reads 4 kB at a time, spins when the peer hangs up, and is slow to load.
    """

    def __init__(self, address: tuple[str, int], timeout_s: float) -> None:
        self._socket = socket.socket()
        self._refusal: OSError | None = None
        try:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.settimeout(timeout_s)
            self._socket.connect(address)
        except ConnectionError as error:  # told at the first send, where a link that is refused is tried once more
            self._refusal = error
        except BaseException:
            self.close()
            raise

    def send(self, data: bytes, timeout_s: float) -> None:
        if self._refusal is not None:
            raise self._refusal
        self._socket.settimeout(timeout_s)
        self._socket.sendall(data)

    def receive(self, missing: int | None, timeout_s: float) -> bytes:
        # Windows does not interrupt a blocked call for Ctrl-C, so the link asks again until its deadline.
        self._socket.settimeout(min(timeout_s, 0.2))
        try:
            data = self._socket.recv(max(missing or 0, 65536))
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionError("the instrument closed the connection")
        return data

    def pending(self) -> bytes:
        return self.receive(None, 0)

    def close(self) -> None:
        with suppress(OSError):
            self._socket.close()


class VisaWire:
    """VXI-11, HiSLIP, USB and GPIB, which mark the end of a message; and a vendor library's streams, which do not."""

    def __init__(self, resource: Any, is_stream: bool) -> None:
        self._resource = resource
        self._is_stream = is_stream

    def send(self, data: bytes, timeout_s: float) -> None:
        with self._limited(timeout_s):
            self._resource.write_raw(data)

    def receive(self, missing: int | None, timeout_s: float) -> bytes:
        with self._limited(timeout_s):
            if self._is_stream and missing:
                self._resource.read_termination = None
                return bytes(self._resource.read_bytes(missing))
            if self._is_stream:
                self._resource.read_termination = "\n"
            # Some instruments mark each piece of a reply as its end, so the link goes by line feeds and counts.
            return bytes(self._resource.read_raw(_CHUNK_BYTES))

    def pending(self) -> bytes:
        return b""

    def close(self) -> None:
        with suppress(Exception):
            _within(_CLOSE_S, self._resource.close)

    @contextmanager
    def _limited(self, timeout_s: float) -> Iterator[None]:
        from pyvisa.constants import StatusCode

        try:
            self._resource.timeout = max(1, round(timeout_s * 1000))
            yield
        except OSError:
            raise
        except Exception as error:  # each backend has exceptions of its own: RPC, USB, HiSLIP
            if getattr(error, "error_code", None) == StatusCode.error_timeout:
                raise TimeoutError from error
            raise OSError(str(error) or type(error).__name__) from error


def open_wire(role: str, settings: VisaSettings) -> Wire:
    name = f"The {role} at {settings.resource}"
    patience_s = settings.timeout_s + 0.5
    connect: Callable[[], Wire]
    if address := settings.socket_address:
        connect = partial(SocketWire, address, patience_s)
    else:
        connect = partial(_connect, _manager(role, settings), settings)
    try:
        wire: Wire = _within(patience_s, connect)
    except Exception as error:
        from pyvisa.rname import InvalidResourceName

        interface = settings.resource.upper().partition("::")[0].rstrip("0123456789")
        if "VI_ERROR_INV_RSRC_NAME" in str(error) or isinstance(error, InvalidResourceName):
            advice = "That is not a VISA address; write one such as TCPIP::192.168.1.20::5025::SOCKET."
            raise UnsupportedError("bad-resource", f"{name} cannot be opened. {advice}") from error
        advice = "Check that it is switched on, its cable, and the address in the bench file."
        if interface in _EXTRA_PACKAGES and settings.visa_library == "@py":
            advice += f' {interface} needs {_EXTRA_PACKAGES[interface]}, or a vendor VISA with visa_library = "@ivi".'
        raise LinkError("unreachable", f"{name} cannot be reached ({_first_line(error)}). {advice}") from error
    return wire


def _manager(role: str, settings: VisaSettings) -> Any:
    import pyvisa

    try:
        return pyvisa.ResourceManager(settings.visa_library)
    except Exception as error:
        raise UnsupportedError(
            "visa-library",
            f"The VISA library {settings.visa_library!r} cannot be loaded ({_first_line(error)}). "
            f"Install it, or leave visa_library out of [{role}].",
        ) from error


def _connect(manager: Any, settings: VisaSettings) -> Wire:
    from pyvisa.constants import VI_ATTR_TCPIP_NODELAY

    timeout_ms = max(1, round(settings.timeout_s * 1000))
    if "HISLIP" in settings.resource.upper():
        _silence_hislip()
    resource = manager.open_resource(settings.resource, open_timeout=timeout_ms)
    resource.timeout = timeout_ms
    address = settings.resource.upper()
    is_stream = address.endswith("SOCKET") or address.startswith("ASRL")
    with suppress(Exception), warnings.catch_warnings(action="ignore"):  # not every backend has these
        if is_stream:
            resource.set_visa_attribute(VI_ATTR_TCPIP_NODELAY, True)
        else:
            resource.clear()  # frees an instrument that still waits for an abandoned sweep
    return VisaWire(resource, is_stream)


def _silence_hislip() -> None:
    """pyvisa-py prints a line when a server prefers overlapped mode, which would spoil JSON on standard output.

    Only that module's `print` is replaced: diverting sys.stdout would also take the output of other threads.
    """
    with suppress(ImportError):
        hislip = importlib.import_module("pyvisa_py.protocols.hislip")
        vars(hislip)["print"] = logging.getLogger(__name__).debug


def _within(timeout_s: float, call: Callable[[], Any]) -> Any:
    """Bound a call that ignores its own time-out, as a name look-up or a HiSLIP handshake does."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        return outcome.result(timeout_s)
    except TimeoutError:
        # An instrument that takes one client must not be held by a connection that came too late.
        outcome.add_done_callback(lambda late: late.exception() or late.result() is None or late.result().close())
        raise TimeoutError(f"no answer in {timeout_s:g} s") from None


def _first_line(error: Exception) -> str:
    if lines := str(error).strip().splitlines():
        return lines[0]
    return type(error).__name__
