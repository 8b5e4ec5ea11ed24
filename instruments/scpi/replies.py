"""Finding and parsing replies in a stream of bytes. No I/O; what is malformed raises ValueError."""

import re
from dataclasses import dataclass
from functools import lru_cache

# What may lie between replies: a block's optional terminator, and the NULs that Siglent units append.
FILLER = b"\r\n\0 \t"
MAX_REPLY_BYTES = 16_000_000

_CONTENT = re.compile(b"[^" + FILLER + b"]")
_FIELD = re.compile(r'(?:"[^"]*"|[^;])+')
_ERROR = re.compile(r'([+-]?\d{1,6})\s*,\s*(?![-+.\d\s])"?(.*?)"?')
_QUANTITY = re.compile(r"(?P<number>.*[\d.])\s*(?P<unit>[kMG]?Hz|[mun]?s|dBm?)")
_SCALES = {"kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_BITMAP_HEAD_BYTES = 6  # "BM", then the file's length
# A keyword may be read back in its long form. A mere prefix will not do: DBMV begins with DBM.
_SHORT_FORMS = {
    "AVERAGE": "AVER",
    "LINEAR": "LIN",
    "MAXHOLD": "MAXH",
    "POSITIVE": "POS",
    "POWER": "POW",
    "POWERAVG": "POW",
    "RAVERAGE": "RAV",
    "SAMPLE": "SAMP",
    "SWEEP": "SWE",
    "SWEPT": "SWE",
    "WATT": "W",
    "WRITE": "WRIT",
    "XTIME": "XTIM",
}


@dataclass(frozen=True)
class Reply:
    data: bytes
    is_block: bool
    end: int  # the number of bytes that it took from the stream


@dataclass(frozen=True)
class Incomplete:
    missing: int | None  # None: up to the next line feed


@dataclass(frozen=True)
class QueuedError:
    number: int
    text: str

    @property
    def is_unknown_command(self) -> bool:
        return -199 <= self.number <= -100

    def __str__(self) -> str:
        return f"{self.number} {self.text[:80]!r}"


@dataclass(frozen=True)
class Nameplate:
    """The reply to *IDN?."""

    maker: str
    model: str
    serial: str
    firmware: str


def find_reply(stream: bytes | bytearray) -> Reply | Incomplete:
    """The first line or definite-length block. A block ends by its count, since it may hold line feeds."""
    content = _CONTENT.search(stream)
    if content is None:
        return Incomplete(1)
    start = content.start()
    if stream[start] == ord("#"):
        return _find_block(stream, start)
    end = stream.find(b"\n", start)
    if end >= 0:
        return Reply(bytes(stream[start:end]).replace(b"\0", b"").strip(), False, end + 1)
    if len(stream) > MAX_REPLY_BYTES:
        raise ValueError("a reply with no end")
    return Incomplete(None)


def find_picture(stream: bytes | bytearray) -> Reply | Incomplete:
    """As `find_reply`, but also a bitmap with no block header, as Siglent units send it."""
    content = _CONTENT.search(stream)
    if content is None or not b"BM".startswith(stream[content.start() : content.start() + 2]):
        return find_reply(stream)
    start = content.start()
    if len(stream) < start + _BITMAP_HEAD_BYTES:
        return Incomplete(start + _BITMAP_HEAD_BYTES - len(stream))
    length = int.from_bytes(stream[start + 2 : start + _BITMAP_HEAD_BYTES], "little")
    if not _BITMAP_HEAD_BYTES < length <= MAX_REPLY_BYTES:
        raise ValueError("a bitmap with an impossible length")
    end = start + length
    if len(stream) < end:
        return Incomplete(end - len(stream))
    return Reply(bytes(stream[start:end]), True, end)


def _find_block(stream: bytes | bytearray, start: int) -> Reply | Incomplete:
    if len(stream) < start + 2:
        return Incomplete(1)
    digits = stream[start + 1] - ord("0")
    if not 1 <= digits <= 9:
        raise ValueError("a block with no length")
    payload = start + 2 + digits
    if len(stream) < payload:
        return Incomplete(payload - len(stream))
    length = bytes(stream[start + 2 : payload])
    if not length.isdigit() or int(length) > MAX_REPLY_BYTES:
        raise ValueError("a block with an impossible length")
    end = payload + int(length)
    if len(stream) < end:
        return Incomplete(end - len(stream))
    return Reply(bytes(memoryview(stream)[payload:end]), True, end)


def split_fields(line: str) -> list[str]:
    """The answers to a compound query. An error's text may hold a semicolon of its own."""
    return [field.strip() for field in _FIELD.findall(line)]


@lru_cache  # most read-backs are the same after every sweep
def parse_number(field: str) -> float:
    """A number, bare or with its unit, in hertz, seconds or decibels."""
    if quantity := _QUANTITY.fullmatch(field):
        return float(quantity["number"]) * _SCALES.get(quantity["unit"], 1)
    return float(field)


@lru_cache
def parse_error(field: str) -> QueuedError:
    if match := _ERROR.fullmatch(field):
        number, text = match.groups()
        return QueuedError(int(number), text)
    if field.lstrip("+") == "0":
        return QueuedError(0, "")
    raise ValueError("not an entry of the error queue")


def parse_identity(line: str) -> Nameplate | None:
    """None for a greeting or a late reply to something else."""
    _, _, after_prompt = line.rpartition(">")
    fields = [field.strip(' "') for field in after_prompt.split(",", 3)]
    if len(fields) < 3 or not line.isprintable():
        return None
    maker, model, serial, *firmware = fields
    if not maker[:1].isalpha():
        return None
    return Nameplate(maker, model, serial, "".join(firmware))


@lru_cache
def is_word(reply: str, *short_forms: str) -> bool:
    """Whether a read-back is one of these keywords, in short or long form, or one of these numbers."""
    nodes = reply.strip("\"'+").upper().split(":")
    return ":".join(_SHORT_FORMS.get(node, node) for node in nodes) in short_forms
