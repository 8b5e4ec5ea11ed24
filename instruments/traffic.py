"""A timestamped log of everything sent and received, one JSON object a line."""

import json
import threading
import time
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Literal, TextIO

Direction = Literal["send", "receive", "note"]
_READABLE = bytes(range(0x20, 0x7F)) + b"\r\n"


class TrafficLog:
    def __init__(self, stream: TextIO | None = None) -> None:
        self._stream = stream
        self._held: deque[tuple[float, str, Direction, bytes]] = deque()
        self._lock = threading.Lock()

    def add(self, device: str, direction: Direction, data: bytes) -> None:
        self.hold(device, direction, data)
        self.flush()

    def hold(self, device: str, direction: Direction, data: bytes) -> None:
        """Until the next `flush`, which a link leaves to the time in which it waits for a reply."""
        if self._stream is not None:
            self._held.append((time.time(), device, direction, data))

    def flush(self) -> None:
        if self._stream is None:
            return
        # A full disk or a closed file must not stand between the station and the command that ends a test.
        with self._lock, suppress(OSError, ValueError):
            while self._held:
                self._stream.write(_line(*self._held.popleft()))
            self._stream.flush()


def _line(time_s: float, device: str, direction: Direction, data: bytes) -> str:
    """Printable data is kept under `text`, anything else under `hex`."""
    moment = datetime.fromtimestamp(time_s, UTC).isoformat()
    if data.isascii() and not data.translate(None, _READABLE):
        body = f'"text": {json.dumps(data.decode("ascii"))}'
    else:
        body = f'"hex": "{data.hex()}"'  # needs no escaping, which for a trace costs more than fetching it
    return f'{{"time": "{moment}", "device": "{device}", "direction": "{direction}", {body}}}\n'


def read_exchanges(lines: Iterable[str], device: str) -> list[tuple[Direction, bytes]]:
    """One device's part of a log: "analyzer", "meter" or "eut". A line torn by a crash is passed over."""
    exchanges = []
    for line in lines:
        with suppress(json.JSONDecodeError):
            entry = json.loads(line)
            if entry["device"] == device:
                data = bytes.fromhex(entry["hex"]) if "hex" in entry else entry["text"].encode("ascii")
                exchanges.append((entry["direction"], data))
    return exchanges
