"""A trend in the terminal. What changed comes last, where the eye lands."""

from collections.abc import Sequence

from rich.cells import cell_len
from rich.text import Text

from station.cli.terminal.console import Terminal
from station.display import drift_tolerances
from station.trend.model import History, Trend
from station.trend.words import LEGEND, Cell, Table, changes_told, one_line, table_of

_MOST_POINTS, _LATEST_RUNS = 3, 25


def print_trend(trend: Trend, whole: bool) -> None:
    console = Terminal()
    for history in trend.histories:
        _print_tables(console, history, whole)
    console.say("", LEGEND, style="dim")
    for each in trend.passed_over:
        console.say(one_line(f"Passed over {each.folder}: {each.reason}"), style="yellow")
    console.say(*map(one_line, trend.notes), style="dim")
    for history in trend.histories:
        console.say("", one_line(f"{history.title}. Runs: {len(history.runs)}."), style="bold")
        told = changes_told(history)
        for where, lines in told:
            console.say(one_line(where), style="bold red")
            console.say(*(f"  {one_line(line)}" for line in lines))
        if len(history.runs) == 1:
            console.say("One run shows no trend yet.")
        elif not told:
            tolerances = drift_tolerances(trend.tolerance_db, trend.tolerance_percent)
            console.say(f"No step or slide stands out from the noise. {tolerances}", style="green")


def _print_tables(console: Terminal, history: History, whole: bool) -> None:
    every_point = list(history.by_point())
    tables = [table_of(history, point, _LATEST_RUNS) for point in history.leading_points(_MOST_POINTS)]
    if whole:
        tables = [table_of(history, point) for point in every_point]
    for table in tables:
        console.say("", one_line(f"{history.title}: {table.title}"), style="bold")
        _print_table(console, table)
    if len(tables) < len(every_point) or any(len(table.rows) < len(history.runs) for table in tables):
        console.say(
            "", "Some points or earlier runs are not listed. See them with --all, --point or --csv.", style="dim"
        )


def _print_table(console: Terminal, table: Table) -> None:
    """Laid out here, since rich takes seconds over a thousand rows and folds numbers that do not fit."""
    columns = []
    for number, (heading, cells) in enumerate(zip(table.headings, zip(*table.rows, strict=True), strict=True)):
        if any(cell.text for cell in cells):
            columns.append(_column(heading, cells, is_figure=number >= table.text_columns))
    run_names, *others = columns
    blocks = [[run_names]]
    for column in others:
        width = sum(each[0].cell_len + 2 for each in blocks[-1]) + column[0].cell_len
        if console.is_terminal and width > console.width and len(blocks[-1]) > 1:
            blocks.append([run_names])
        blocks[-1].append(column)
    for block in blocks:
        console.print(Text("\n").join(Text("  ").join(row) for row in zip(*block, strict=True)), soft_wrap=True)


def _column(heading: str, cells: Sequence[Cell], *, is_figure: bool) -> list[Text]:
    """Two lines of heading and then the cells, all of one width. Marks stand to the right of the digits."""
    title, _, unit = one_line(heading).removesuffix(")").partition(" (")
    title = title.replace("bandwidth", "BW")
    cells = [Cell(title), Cell(unit), *(Cell(one_line(cell.text), cell.mark) for cell in cells)]
    width, mark_width = max(cell_len(cell.text) for cell in cells), max(len(cell.mark) for cell in cells)
    lines = []
    for cell in cells:
        padding = " " * (width - cell_len(cell.text))
        if is_figure:
            lines.append(Text(padding + cell.text + cell.mark.ljust(mark_width), "bold red" if cell.mark else ""))
        else:
            lines.append(Text(cell.text + padding))
    return lines
