"""Writing a run folder so that nothing measured is lost, whenever the process or the disk gives out.

Each point is synced to an append-only journal before it is shown. `record.json` is replaced atomically, and less
often once it is large, so that the time spent on it stays in proportion to the run.
"""

import hashlib
import os
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import TextIO, TypedDict, Unpack

from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from station.config.bench import Bench, PathPart
from station.config.plan import Plan
from station.errors import InputError
from station.findings import Finding
from station.record.disk import FileInUse, sync_names, write, write_whole, writing
from station.record.folder import RECORD_FILE, UnreadableRecord, read_record
from station.record.model import Attempt, Equipment, Record, Status, TransmitterState
from station.record.point import Point, StoredFile
from station.record.seal import sealed
from station.record.segments import Segment

JOURNAL_FILE = "journal.jsonl"
TRAFFIC_FILE = "traffic.jsonl"
_INPUTS, _TRACES = "inputs", "traces"
_OWN_NAMES = (RECORD_FILE, JOURNAL_FILE, TRAFFIC_FILE, _INPUTS, _TRACES, "report.html")
_ALWAYS_SAVED_POINTS = 16
_SAVED_EVERY_S = 10


class Progress(TypedDict, total=False):
    """The fields of a record that change while its run is under way."""

    status: Status
    error: Finding | None
    finished: datetime | None
    transmitter: TransmitterState
    simulated: bool
    findings: tuple[Finding, ...]
    equipment: tuple[Equipment, ...]


class _Entry(BaseModel, defer_build=True):
    head: Record | None = None  # without its attempts and segments, and with points only at the start of a sitting
    point: Point | None = None
    segment: Segment | None = None
    attempt: Attempt | None = None


class Files:
    """Evidence that has a name and a checksum, and waits for `write`."""

    def __init__(self, folder: Path | None = None) -> None:
        self._waiting: dict[str, bytes] = {}
        self._numbers = {kind: count(_last_number(folder, kind) + 1) for kind in (_INPUTS, _TRACES)}

    def input(self, name: str, data: bytes) -> StoredFile:
        return self._add(name, _INPUTS, PureWindowsPath(name).name, data)

    def trace(self, name: str, data: bytes, about: str = "export") -> StoredFile:
        return self._add(name, _TRACES, f"{about}-{name.removesuffix('.csv')}.csv", data)

    def picture(self, name: str, data: bytes, about: str, suffix: str) -> StoredFile:
        """An instrument's screen, beside the traces. `suffix` is the picture's format, such as `png`."""
        return self._add(name, _TRACES, f"{about}-{name}.{suffix.lstrip('.')}", data)

    def keep(self, stored: StoredFile, data: bytes) -> None:
        """A file of another run, under the name that it had there. Call it before any file is added."""
        self._waiting[stored.file] = data

    def write(self, folder: Path) -> None:
        """What cannot be written goes on waiting, so that no record is saved that names it."""
        with writing(folder):
            parents = {(folder / file).parent for file in self._waiting}
            for file in list(self._waiting):
                write(folder / file, self._waiting[file])
                del self._waiting[file]
            for parent in parents:
                sync_names(parent)

    def _add(self, name: str, kind: str, file_name: str, data: bytes) -> StoredFile:
        names = (f"{kind}/{number:04}-{_plain(file_name)}" for number in self._numbers[kind])
        file = next(free for free in names if free not in self._waiting)
        self._waiting[file] = data
        name = name.encode(errors="replace").decode()  # a file's name need not be Unicode
        return StoredFile(name=name, file=file, sha256=hashlib.sha256(data).hexdigest())


class Journal:
    """A record that grows."""

    def __init__(self, folder: Path, record: Record, files: Files) -> None:
        self.folder, self.files, self.head = folder, files, record
        self.points = {point.key: point for point in record.points}
        self.segments = {segment.key: segment for segment in record.segments}
        self._attempts = list(record.attempts)
        self._saved_points, self._saved_at = 0, time.perf_counter()
        self._head_is_due = False
        self._brought = record.points  # from exported traces or an earlier sitting, and not yet in the journal

    @property
    def record(self) -> Record:
        grown = {"points": self.points.values(), "segments": self.segments.values(), "attempts": self._attempts}
        return self.head.model_copy(update={name: tuple(items) for name, items in grown.items()})

    def update(self, **fields: Unpack[Progress]) -> None:
        self.note(**fields)
        self._save()
        self._head_is_due = False

    def update_later(self, **fields: Unpack[Progress]) -> None:
        """Saved before the next point or segment: for what need not hold the first sweep up."""
        self.head = self.head.model_copy(update=fields)
        self._head_is_due = True

    def note(self, **fields: Unpack[Progress]) -> None:
        """In the journal alone."""
        self.head = self.head.model_copy(update=fields)
        self._append("head", self.head.model_copy(update={"points": self._brought, "segments": (), "attempts": ()}))
        self._brought = ()

    def add_point(self, point: Point) -> None:
        """A point that is already there is replaced."""
        self._append_measured("point", point)
        self.points[point.key] = point
        grown = len(self.points) <= _ALWAYS_SAVED_POINTS or len(self.points) >= 1.5 * self._saved_points
        if grown or time.perf_counter() - self._saved_at > _SAVED_EVERY_S:
            self._save()

    def add_segment(self, segment: Segment) -> None:
        self._append_measured("segment", segment)
        self.segments[segment.key] = segment
        if time.perf_counter() - self._saved_at > _SAVED_EVERY_S:
            self._save()

    def add_attempt(self, attempt: Attempt) -> None:
        self._attempts.append(attempt)
        self._append("attempt", attempt)

    def open_traffic(self) -> TextIO:
        with writing(self.folder):
            return (self.folder / TRAFFIC_FILE).open("a", encoding="ascii")

    def _append_measured(self, kind: str, entry: Point | Segment) -> None:
        if self._head_is_due:
            self.update()
        self._append(kind, entry)

    def _append(self, kind: str, entry: BaseModel) -> None:
        """`kind` is a field of _Entry, whose own serializer would take long to build."""
        self.files.write(self.folder)
        line = f'{{"{kind}":{_as_json(entry)}}}'
        with writing(self.folder):
            # The line break comes first, so that a line torn by a crash cannot spoil this one.
            write(self.folder / JOURNAL_FILE, f"\n{line}".encode(), "ab")

    def _save(self) -> None:
        with suppress(FileInUse):  # the journal has it all, and the last save says so if the file is still held
            save_record(self.folder, self.record)
        self._saved_points, self._saved_at = len(self.points), time.perf_counter()


def new_folder(out: Path | None, runs: Path, name: str) -> Path:
    """Claims `out`, or else a dated folder in `runs`. It is never one that holds another run."""
    for folder in _candidates(out, runs, name):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not any(os.path.lexists(folder / own) for own in _OWN_NAMES):
                with suppress(FileExistsError):  # of two runs that start together, one gets it
                    (folder / _INPUTS).mkdir()
                    return folder
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            if isinstance(error, FileExistsError):
                reason = "it is a file"
            raise InputError(f"The folder {folder} cannot be made: {reason}. Name another with --out.") from None
    if (folder / RECORD_FILE).exists() or _heads(folder):
        raise InputError(
            f"{out} already holds a run, and a run never overwrites another. Name another folder with --out, or "
            "finish that run with `station resume`."
        )
    taken = next(own for own in _OWN_NAMES if os.path.lexists(folder / own))
    raise InputError(f"{folder / taken} is in the way, and a run overwrites nothing. Name another folder with --out.")


def _candidates(out: Path | None, runs: Path, name: str) -> Iterator[Path]:
    if out:
        yield out
        return
    stem = f"{datetime.now():%Y-%m-%d_%H%M%S}_{_plain(name)}".rstrip("._-")
    yield runs / stem
    for n in count(2):
        yield runs / f"{stem}_{n}"


def save_record(folder: Path, record: Record) -> Record:
    """Returns the record as saved: sealed, if its run has ended."""
    record = sealed(record)
    with writing(folder):
        write_whole(folder / RECORD_FILE, f"{_as_json(record, indent=1)}\n".encode())
        sync_names(folder)
    return record


def _as_json(model: BaseModel, indent: int | None = None) -> str:
    """A record that is still empty is written part by part, so that no sweep waits for its serializer to be built."""
    if isinstance(model, Record) and not Record.__pydantic_complete__ and _is_blank_and_plain(model):
        parts = {name: getattr(model, name) for name, field in Record.model_fields.items() if not field.exclude}
        with suppress(TypeError, ValueError):  # from a part whose own is not built either, as in an unpickled plan
            return to_json(parts, indent=indent, ensure_ascii=True, by_alias=False, inf_nan_mode="null").decode()
    return model.model_dump_json(indent=indent, ensure_ascii=True)


def _is_blank_and_plain(record: Record) -> bool:
    """A program's own subclass of a plan or a bench would write fields that no reader knows."""
    is_plain = type(record.plan) is Plan and (record.bench is None or type(record.bench) is Bench)
    return is_plain and record.finished is None and not record.points


def recover(folder: Path) -> Record:
    """All that a folder still knows: its record, with whatever the journal holds beyond it."""
    try:
        record = read_record(folder)
    except UnreadableRecord as error:
        if heads := _heads(folder):
            record = heads[-1]
        elif any(os.path.lexists(folder / own) for own in (RECORD_FILE, _INPUTS)):
            message = f"{folder} cannot be read or resumed: it has no whole record and no journal. Start a new run."
            raise UnreadableRecord(message) from error
        else:
            raise
    if record.status == "complete":
        return record
    return _with_entries(record, _entries(folder))


def _with_entries(record: Record, entries: list[_Entry]) -> Record:
    versions = list(record.points)
    for entry in entries:
        if entry.head:
            versions += entry.head.points
        elif entry.point:
            versions.append(entry.point)
    versions.sort(key=lambda point: len(point.path_loss_db))  # a point gains the meter's reading later
    attempts = [entry.attempt for entry in entries if entry.attempt]
    attempts += [attempt for attempt in record.attempts if attempt not in attempts]
    points = {point.key: point for point in versions}
    swept = (*record.segments, *(entry.segment for entry in entries if entry.segment))
    segments = {segment.key: segment for segment in swept}
    return record.model_copy(
        update={"points": tuple(points.values()), "segments": tuple(segments.values()), "attempts": tuple(attempts)}
    )


def is_edited(folder: Path, record: Record) -> bool:
    """Whether the record's plan or path losses are ones that the journal never saw."""
    seen = [(head.plan, paths_of(head.bench)) for head in _heads(folder)]
    return bool(seen) and (record.plan, paths_of(record.bench)) not in seen


def paths_of(bench: Bench | None) -> dict[str, object]:
    if not bench:
        return {}
    return {role: losses_of(connection.path) for role, connection in bench.connections.items()}


def losses_of(path: Sequence[PathPart]) -> list[object]:
    """The losses alone, whatever the parts and their files are called."""
    return [(part.loss_db, part.table) for part in path]


def opening_findings(folder: Path) -> tuple[Finding, ...]:
    """Those on how the plan's file was understood, which its stored form no longer shows."""
    return next((head.findings for head in _heads(folder)), ())


def _heads(folder: Path) -> list[Record]:
    return [entry.head for entry in _entries(folder) if entry.head]


def _entries(folder: Path) -> list[_Entry]:
    entries = []
    with suppress(OSError):
        for line in (folder / JOURNAL_FILE).read_bytes().splitlines():
            with suppress(ValidationError):
                entries.append(_Entry.model_validate_json(line))
    return entries


def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9._+-]+", "-", name)[-60:].strip(".-")


def _last_number(folder: Path | None, kind: str) -> int:
    if not folder:
        return 0
    names = (path.name.partition("-")[0] for path in (folder / kind).glob("*-*"))
    return max((int(name) for name in names if name.isdecimal()), default=0)
