"""`station compare`: a regression check."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from station.cli.options import PATH, json_option
from station.display import drift_tolerances
from station.errors import StationError

if TYPE_CHECKING:
    from station.record.compare import Comparison


@click.command()
@click.argument("old", metavar="OLD_DIR", type=PATH)
@click.argument("new", metavar="NEW_DIR", type=PATH)
@click.option("--tolerance-db", type=float, help="How far a power may drift. Left out: 0.5.")
@click.option("--tolerance-percent", type=float, help="How many points a duty cycle may drift. Left out: 1.")
@click.option("--junit", metavar="FILE", type=PATH, help="Also write the result for a CI server.")
@json_option
def compare(old: Path, new: Path, junit: Path | None, as_json: bool, **tolerances: float | None) -> int:
    """Find drift, missing points, failed checks and changed verdicts in two runs."""
    from station.cli.terminal.console import Terminal, grid, text

    comparison = _compared(old, new, junit, {name: value for name, value in tolerances.items() if value is not None})
    if as_json:
        click.echo(json.dumps(asdict(comparison)))
        return int(comparison.regression)
    console, table = Terminal(), grid(3)
    table.columns[1].no_wrap, table.columns[1].max_width = False, None  # a check's name ends in its PHY and setting
    for difference in comparison.differences:
        kind = text(difference.kind, "red" if difference.regression else "yellow")
        table.add_row(kind, text(difference.subject), text(difference.message))
    if table.rows:
        console.print(table, "")
    verdict = text("No regression.", "bold green")
    if comparison.regression:
        verdict = text("REGRESSION.", "bold red")
    allowed = drift_tolerances(comparison.tolerance_db, comparison.tolerance_percent)
    console.print(verdict, f"Points matched: {comparison.matched_points}. {allowed}")
    return int(comparison.regression)


def _compared(old: Path, new: Path, junit: Path | None, tolerances: dict[str, float]) -> "Comparison":
    from station.api import compare_runs, load_run

    if junit is None:
        return compare_runs(old, new, **tolerances)
    from station.cli.outputs import check_output
    from station.report import comparison as cases
    from station.report import target

    check_output(junit)
    try:
        before, after = load_run(old), load_run(new)
        comparison = compare_runs(before, after, **tolerances)
    except StationError as error:
        target.replace(junit, cases.junit_of_error(str(error)))
        raise
    target.replace(junit, cases.junit(before.record, after.record, comparison))
    return comparison
