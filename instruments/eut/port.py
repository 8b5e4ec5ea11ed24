"""The serial port of a device under test. It stays open for a whole run, because opening it resets many boards."""

import errno
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from instruments.errors import EutError
from instruments.eut_settings import EutSettings
from instruments.traffic import TrafficLog

# The port's own time-out never changes, since each change reprograms the adapter. It is also long enough for a
# two-wire device to drop half a word.
QUIET_S = 0.02
_MAX_READ_BYTES = 65536


class Port:
    def __init__(self, settings: EutSettings, log: TrafficLog) -> None:
        self.name = f"The EUT on {settings.port}"
        self.baud = settings.baud or (19200 if settings.protocol == "dtm" else 115200)
        self.timeout_s = settings.timeout_s
        self.lost = False
        self.heard_at = 0.0  # by time.perf_counter
        self._settings = settings
        self._log = log
        self._serial = self._open()

    def send(self, data: bytes) -> None:
        self._log.hold("eut", "send", data)
        try:
            with self._guarded():
                self._serial.write(data)
        finally:
            self._log.flush()

    def receive(self, deadline: float) -> bytes:
        """The next bytes to arrive, or none once the deadline has passed."""
        while time.perf_counter() < deadline:
            if data := self._read(wait=True):
                return data
        return b""

    def pending(self) -> bytes:
        return self._read(wait=False)

    def drain(self, quiet_s: float = QUIET_S) -> bytes:
        """Everything up to a silence, or up to the time-out if the device never stops talking."""
        data = b""
        limit = time.perf_counter() + max(self.timeout_s, quiet_s)
        while more := self.receive(min(time.perf_counter() + quiet_s, limit)):
            data += more
        return data

    def reopen(self) -> None:
        self.close()
        self._log.add("eut", "note", b"reopening the port")
        self._serial = self._open()
        self.lost = False

    def close(self) -> None:
        with suppress(Exception):
            if connection := self._socket(self._serial):
                # pyserial sleeps for 0.3 s after it closes a socket.
                self._serial.is_open = False
                connection.close()
            self._serial.close()

    def _read(self, wait: bool) -> bytes:
        data = bytearray()
        try:
            with self._guarded():
                if wait:
                    data += self._serial.read(1)
                while (data or not wait) and len(data) < _MAX_READ_BYTES and (count := self._serial.in_waiting):
                    data += self._serial.read(count)
        except EutError:
            if not data:  # otherwise the next call meets the loss
                raise
        if data:
            self.heard_at = time.perf_counter()
            self._log.add("eut", "receive", bytes(data))
        return bytes(data)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except serial.SerialTimeoutException as error:
            with suppress(Exception):
                self._serial.reset_output_buffer()  # or closing would wait for it
            raise EutError("eut-silent", f"{self.name} takes no data. Check flow_control and the CTS wire.") from error
        except Exception as error:  # a vanished port raises OSError, termios.error or TypeError, by platform
            self.lost = True
            raise EutError(
                "eut-disconnected", f"{self.name} was disconnected ({error}). Check its cable, and power-cycle it."
            ) from error

    def _open(self) -> serial.Serial:
        settings = self._settings
        try:
            port = serial.serial_for_url(
                settings.port or "",
                baudrate=self.baud,
                rtscts=settings.flow_control == "rtscts",
                timeout=QUIET_S,
                exclusive=True,
                do_not_open=True,
            )
            if not (settings.port or "").startswith("rfc2217:"):  # which has no time-out for writing
                port.write_timeout = settings.timeout_s
            # Set before opening, or the lines pulse and reset the board.
            if settings.dtr is not None:
                port.dtr = settings.dtr
            if settings.rts is not None:
                port.rts = settings.rts
            port.open()
            if connection := self._socket(port):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except Exception as error:
            raise self._cannot_open(error) from error
        time.sleep(settings.settle_s)
        return port

    def _socket(self, port: serial.Serial) -> socket.socket | None:
        if (self._settings.port or "").startswith("socket:"):
            return getattr(port, "_socket", None)
        return None

    def _cannot_open(self, error: Exception) -> EutError:
        port = self._settings.port or ""
        number = getattr(error, "errno", None)
        # Windows has no number for it, and denies access to a port that is open elsewhere.
        if number in (errno.EBUSY, errno.EAGAIN) or (number is None and "PermissionError" in str(error)):
            return EutError("port-busy", f"The EUT's port {port} is in use. Close the program that has it open.")
        if number == errno.EACCES:
            advice = "Give your account access to it; on Linux, join the group dialout."
        elif "://" in port:
            advice = "Check the address in the bench file, and that its server is running."
        else:
            from serial.tools.list_ports import comports

            found = ", ".join(sorted(info.device for info in comports())) or "none"
            advice = f"Check the cable and the port in the bench file. Serial ports on this computer: {found}."
        cause = getattr(error.__context__, "strerror", None) or error
        return EutError("port-unavailable", f"The EUT's port {port} cannot be opened ({cause}). {advice}")
