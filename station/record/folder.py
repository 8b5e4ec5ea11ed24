"""Reading a run folder."""

import hashlib
import json
import os
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import from_json

from station.errors import BenchError, InputError
from station.findings import Finding
from station.record.disk import read_patiently
from station.record.model import FORMAT, Record
from station.record.point import StoredFile
from station.record.seal import is_broken

RECORD_FILE = "record.json"
_EDITED = Finding(
    "evidence-changed",
    f"{RECORD_FILE} does not match its checksum: it has been edited since the run. Restore it from a copy. To judge "
    "a run under other figures, use `station evaluate PLAN --from RUN`.",
    statement="The record has been edited since the run, and does not match its checksum.",
)


class UnreadableRecord(InputError):
    """Missing or damaged, so that the journal may stand in for it."""


def read_record(folder: Path) -> Record:
    """An edited record is returned too, so that it can be shown as such: see `damage` and `read_unedited`."""
    path = folder / RECORD_FILE
    try:
        stored = read_patiently(path)
        content = _parsed(stored)
        if isinstance(content, dict) and content.get("format", FORMAT) not in range(1, FORMAT + 1):
            raise InputError(
                f"{path} has format {content['format']!r}, and this station reads up to {FORMAT}. Upgrade the station."
            )
        record = Record.model_validate(content)
        record = record.model_copy(update={"seal_is_broken": is_broken(record, stored)})
        if record.status == "complete" and not record.verdicts:  # it would count as passed
            raise ValueError("it is complete, yet has no verdict")
        return record
    except (FileNotFoundError, NotADirectoryError):
        raise UnreadableRecord(f"{folder} is not a run folder: it has no {RECORD_FILE}. Name one that has.") from None
    except ValidationError as error:
        first = error.errors()[0]
        reason = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    except (OSError, ValueError, RecursionError) as error:
        reason = getattr(error, "strerror", None) or str(error)
    raise UnreadableRecord(f"{path} cannot be read ({reason}). `station resume` rebuilds it from the run's journal.")


def _parsed(stored: bytes) -> object:
    try:
        return from_json(stored)  # the quicker, which a trend of many runs feels
    except ValueError:
        return json.loads(stored)  # which also takes a byte order mark and UTF-16, as an editor may leave them


def read_unedited(folder: Path) -> Record:
    """For a reader that has no way to mark what it shows."""
    record = read_record(folder)
    if record.seal_is_broken:
        raise BenchError(_EDITED.code, f"{folder}: {_EDITED.message}")
    return record


def read_stored(folder: Path, stored: StoredFile) -> bytes | None:
    """The file's bytes, or None if it is missing, changed or outside the folder."""
    return _read_within(Path(os.path.realpath(folder)), stored)


def _read_within(real_folder: Path, stored: StoredFile) -> bytes | None:
    try:
        path = Path(os.path.realpath(real_folder / stored.file))
        if not path.is_relative_to(real_folder) or not path.is_file():
            return None
        data = read_patiently(path)
    except (OSError, ValueError):
        return None
    if hashlib.sha256(data).hexdigest() != stored.sha256:
        return None
    return data


def damage(folder: Path, record: Record) -> tuple[Finding, ...]:
    """A finding for an edited record, and for each trace or input that is no longer what the record says."""
    real_folder = Path(os.path.realpath(folder))
    found = [_changed(folder, stored) for stored in record.evidence if _read_within(real_folder, stored) is None]
    if record.seal_is_broken:
        found.insert(0, _EDITED)
    return tuple(found)


def _changed(folder: Path, stored: StoredFile) -> Finding:
    state = "does not match its checksum" if (folder / stored.file).exists() else "is missing"
    advice = "Restore it from a copy of the run folder, or repeat the run."
    return Finding("evidence-changed", f"{stored.file} {state}. {advice}", statement=f"{stored.file} {state}.")
