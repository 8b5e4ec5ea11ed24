"""From a record to the document that every format shows."""

from dataclasses import replace
from pathlib import Path

from station.display import listed
from station.findings import Finding
from station.record.model import Record
from station.report import standards, words
from station.report.conducted import results as conducted_results
from station.report.conducted import sections as conducted_sections
from station.report.document import Block, Document, Picture, Section, Table, facts
from station.report.sections import (
    approval,
    ci_cases,
    cover,
    headroom,
    highlights,
    measurements,
    photographs,
    pictures,
    rule_sets,
    set_up,
    traceability,
    tune_up,
)
from station.report.sections import device as equipment


def compose(
    record: Record, folder: Path, damaged: tuple[Finding, ...], font_folder: Path | None = None, *, short: bool = False
) -> Document:
    """`record` is `printable`, and `damaged` is what is wrong with its evidence."""
    device = record.plan.device
    logo, stamp = _logo(record, folder), cover.stamp(record, damaged)
    if short:
        first_page, second_page = _short_cover(record, damaged), []
        parts = _short_parts(record, approval.in_brief(record, logo, signable=not stamp))
    else:
        first_page, second_page = cover.first_page(record, damaged), approval.page(record, logo, signable=not stamp)
        parts = _full_parts(record, folder)
    filled = [part for part in parts if part.blocks]
    rooms = (block for summary in rule_sets.concluded(record) for block in headroom.describe(record, summary))
    return Document(
        title="RF exposure report",
        subject=words.lines(device.name, *device.models, between=", "),
        identifiers=_identifiers(record),
        reference=_reference(record),
        stamp=stamp,
        letterhead=_letterhead(record),
        logo=logo,
        cover=tuple(first_page),
        approval=tuple(second_page),
        sections=tuple(replace(part, title=f"{n}  {part.title}") for n, part in enumerate(filled, 1)),
        design_tables=tuple(block for block in rooms if isinstance(block, Table)),
        ci_cases=ci_cases.of(record, damaged),
        dated=record.finished or record.started,
        font_folders=tuple(filter(None, [font_folder, _lab_fonts(record)])),
    )


def _full_parts(record: Record, folder: Path) -> list[Section]:
    assessed = rule_sets.concluded(record)
    return [
        _part("summary", "Summary", [*highlights.describe(record), *conducted_results.summary(record)]),
        _part(
            "equipment", "Equipment under test", [*equipment.describe(record), *photographs.describe(record, folder)]
        ),
        _part("standards", "Standards", standards.describe(record)),
        _part("set_up", "Test set-up", set_up.describe(record)),
        _part("measurements", "Measurements", measurements.describe(record, folder)),
        _part("attempts", "Attempts that gave no result", measurements.attempts(record, folder)),
        _part("power", "Power used in the assessment", tune_up.describe(record)),
        *(_part("assessment", f"Assessment: {each.title}", rule_sets.describe(record, each)) for each in assessed),
        *conducted_sections.describe(record, folder),
        _part("plots", "Plots", pictures.traces(record, folder)),
        _part("traceability", "Traceability", traceability.describe(record)),
    ]


def _short_cover(record: Record, damaged: tuple[Finding, ...]) -> list[Block]:
    rows = cover.particulars(record, equipment.description(record.plan))
    rows["Standards"] = standards.in_brief(record)
    rows["Result"] = cover.verdicts(record)
    return [*cover.alarms(record, damaged), *cover.warnings(record), *facts(rows)]


def _short_parts(record: Record, closing: list[Block]) -> list[Section]:
    assessed = rule_sets.concluded(record)
    return [
        _part("equipment", "Equipment under test", [*equipment.radios(record), *equipment.antennas(record.plan)]),
        _part("power", "Power used in the assessment", tune_up.in_brief(record)),
        *(_part("assessment", f"Assessment: {each.title}", rule_sets.in_brief(record, each)) for each in assessed),
        _part("conducted", "Conducted tests", conducted_results.summary(record)),
        _part("authorisation", "Authorisation", closing),
    ]


def _part(name: str, title: str, blocks: list[Block]) -> Section:
    return Section(title, tuple(blocks), name)


def _identifiers(record: Record) -> str:
    device = record.plan.device
    numbers = {"FCC ID": device.fcc_id, "IC": device.ic_number}
    return " · ".join(f"{kind}: {number}" for kind, number in numbers.items() if number)


def _reference(record: Record) -> str:
    details, device = record.plan.report, record.plan.device
    if details.number:
        return f"Report {details.number}"
    product = words.lines(device.name, *device.models, between=", ")
    return product or listed(radio.name for radio in record.plan.radio)


def _letterhead(record: Record) -> tuple[str, ...]:
    lab = record.plan.report.lab
    if not lab:
        return ()
    return tuple(filter(None, [lab.name, lab.address, lab.contact, lab.accreditation]))


def _logo(record: Record, folder: Path) -> Picture | None:
    lab = record.plan.report.lab
    if not lab or not lab.logo:
        return None
    return photographs.supplied(record, folder, lab.logo, "Logo")


def _lab_fonts(record: Record) -> Path | None:
    lab = record.plan.report.lab
    if not lab or not lab.font_folder:
        return None
    return Path(lab.font_folder)
