"""A comparison of two runs as a CI server sees it: a case for each point, check and verdict that was compared."""

from datetime import UTC, datetime

from station.display import drift_tolerances, printable
from station.record.compare import Comparison, Difference, subjects
from station.record.model import Record
from station.report.document import CiCase
from station.report.writers.junit import suite

_SUITE = "Comparison with the baseline"


def junit(old: Record, new: Record, comparison: Comparison) -> bytes:
    found: dict[str, list[Difference]] = {subject: [] for subject in subjects(old, new)}
    for difference in comparison.differences:
        found.setdefault(difference.subject, []).append(difference)
    tolerances = drift_tolerances(comparison.tolerance_db, comparison.tolerance_percent)
    name = _SUITE
    if old.simulated or new.simulated:
        name = f"SIMULATED – {name}"
    return suite(name, new.started, [_case(subject, each, tolerances) for subject, each in found.items()])


def junit_of_error(message: str) -> bytes:
    """Or the server would show the file that the last build left."""
    return suite(_SUITE, datetime.now(UTC), [CiCase("compare", "runs can be compared", "error", printable(message))])


def _case(subject: str, differences: list[Difference], tolerances: str) -> CiCase:
    name = printable(subject)
    regressions = [printable(each.message) for each in differences if each.regression]
    remarks = [printable(each.message) for each in differences if not each.regression]
    if regressions:
        return CiCase("compare", name, "failure", f"{name}: {' '.join(regressions)}", (*remarks, tolerances))
    return CiCase("compare", name, "passed", "No regression.", (*remarks, tolerances))
