"""Reports. Each is a function of a run folder: record -> sections -> one document -> a writer."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from station.errors import InputError

if TYPE_CHECKING:
    from station.record.model import Record

DEFAULT_NAMES = {
    "html": "report.html",
    "pdf": "report.pdf",
    "docx": "report.docx",
    "xlsx": "report.xlsx",
    "csv": "report.csv",
    "junit": "junit.xml",
}
FORMATS = tuple(DEFAULT_NAMES)
FORMS = ("full", "short")


def render(
    folder: Path,
    format: str,
    out: Path | None = None,
    *,
    font_folder: Path | None = None,
    form: str = "full",
    template: Path | None = None,
    record: "Record | None" = None,
) -> Path:
    """Write the report of the run in `folder`, and return its path.

    `font_folder` adds fonts for a PDF. `template` is a lab's own Word file, to be filled in. `record` is the folder's
    own, from a caller that has just saved it.
    """
    from station.record.folder import damage, read_record
    from station.report import target
    from station.report.compose import compose
    from station.report.printable import printable, printable_findings

    _check_choices(format, form, font_folder, template)
    record = record or read_record(folder)
    out = out or folder / DEFAULT_NAMES[format]
    target.check(out, folder, record, template)
    damaged = printable_findings(damage(folder, record))
    record = printable(record)
    document = compose(record, folder, damaged, font_folder, short=form == "short" and format != "csv")
    if template:
        from station.report.template.filling import fill

        content = fill(template, record, document)
    else:
        content = import_module(f"station.report.writers.{format}").write(document)
    target.replace(out, content)
    return out


def _check_choices(format: str, form: str, font_folder: Path | None, template: Path | None) -> None:
    if format not in FORMATS:
        raise InputError(f"There is no report format {format!r}. Choose one of {', '.join(FORMATS)}.")
    if form not in FORMS:
        raise InputError(f"There is no report form {form!r}. Choose {' or '.join(FORMS)}.")
    if font_folder and not font_folder.is_dir():
        raise InputError(f"The font folder {font_folder} does not exist. Name a folder of .ttf, .otf or .ttc files.")
    if template and format != "docx":
        raise InputError(f"A Word template gives a Word file, not {format}. Choose the format docx.")
