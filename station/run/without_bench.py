"""A run that needs no bench: declared figures and exported traces."""

from pathlib import Path

from station.config.plan import Plan
from station.record.journal import Files, save_record
from station.record.model import Record
from station.run.closing import completed, write_report
from station.run.opening import blank_record, folder_for
from station.run.outcome import Run


def evaluate(plan: Plan, out: Path | None, runs: Path | None = None) -> Run:
    """Saved in `out`, or in a dated folder in `runs`, or else not at all."""
    files = Files()
    return put_in_folder(completed(blank_record(plan, files)), files, out, runs)


def put_in_folder(record: Record, files: Files, out: Path | None, runs: Path | None) -> Run:
    parent = out or runs
    if parent is None:
        return Run(None, record)
    folder = folder_for(record.plan, out, parent)
    files.write(folder)
    record = save_record(folder, record)
    write_report(folder, record)
    return Run(folder, record)
