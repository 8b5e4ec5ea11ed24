"""Text that every format can hold.

Control characters are spelt out, since XML and PDF/A forbid them. Marks that reorder text are dropped.
"""

import json
import re
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from station.findings import Finding
from station.record.model import Record

_INVISIBLE = re.compile("[\r\u200b\u202a-\u202e\u2066-\u2069\ufeff]")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")
_JSON_ESCAPE = re.compile(r"\\(?:u....|.)")


def printable(record: Record) -> Record:
    with suppress(ValueError):  # half of a surrogate pair has no JSON
        text = record.model_dump_json(ensure_ascii=True)
        if _is_printable(text):
            return Record.model_validate_json(text)
    return Record.model_validate(_printable(record.model_dump()))


def printable_findings(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    return tuple(Finding(**_printable(asdict(finding))) for finding in findings)


def _is_printable(text: str) -> bool:
    """Of JSON in ASCII, where every doubtful character but DEL is an escape. Quicker than a look at each value."""
    escaped = "".join(json.loads(f'"{escape}"') for escape in set(_JSON_ESCAPE.findall(text)))
    was_replaced = "\ufffd" in escaped  # as half of a surrogate pair is, in a key
    return "\x7f" not in text and not was_replaced and _printable(escaped) == escaped


def _printable(value: Any) -> Any:
    if isinstance(value, str):
        if value.isascii() and value.isprintable():
            return value
        text = _INVISIBLE.sub("", value).replace("\t", " ")
        return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
    if isinstance(value, dict):
        return {_printable(key): _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item) for item in value]
    return value
