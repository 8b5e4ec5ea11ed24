"""From a command line to its exit status.

A subcommand is loaded when it is named, and imports what it needs only when it runs.
"""

import json
import signal
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

import click

import station
from station.cli.options import exit_status_for
from station.cli.process.environment import require_own_instruments
from station.cli.process.streams import guarded_streams
from station.display import printable
from station.errors import BenchError, StationError

_NAMES = [
    "analyze",
    "calibrate",
    "check",
    "compare",
    "evaluate",
    "init",
    "report",
    "resume",
    "rules",
    "run",
    "serve",
    "sim",
    "trend",
]
_SHARED_MODULES = {"resume": "run"}  # every other command has a module of its own name


class _Failure(NamedTuple):
    status: int
    code: str
    message: str


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return _NAMES

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        needed = [cmd_name]
        if cmd_name not in _NAMES:
            needed = _NAMES  # so that click can suggest the nearest
        for name in needed:
            module = import_module(f"station.cli.{_SHARED_MODULES.get(name, name)}")
            self.add_command(getattr(module, name))
        return super().get_command(ctx, cmd_name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 exempt or compliant, 1 not so, 2 bad input, 3 a bench fault or an untrusted measurement.",
)
@click.version_option(station.__version__, prog_name="station")
def commands() -> None:
    """Measure a Bluetooth LE device's power and duty cycle, and decide whether it is exempt from SAR testing.

    To see it work with no hardware: station run --sim
    """


def exit_status_of(arguments: Sequence[str], *, is_whole_process: bool) -> int:
    signals: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        signals.append(number)
        if len(signals) == 1:
            raise KeyboardInterrupt

    previous = {number: signal.signal(number, interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        status = _carried_out(arguments, signals)
    except KeyboardInterrupt:  # while an error was being printed
        status = exit_status_for(signals[0])
    finally:
        signals.append(0)
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_IGN if is_whole_process else handler)
    return status


def _carried_out(arguments: Sequence[str], signals: Sequence[int]) -> int:
    with guarded_streams() as output:
        try:
            require_own_instruments()
            status: int = commands.main(arguments, "station", standalone_mode=False, windows_expand_args=False) or 0
            if output.fault:
                raise BenchError("disk", f"The output is not whole: {output.fault.strerror}. Send it somewhere else.")
        except (Exception, KeyboardInterrupt) as error:
            failure = _explained(error, signals)
            status = failure.status
            if isinstance(error, click.ClickException):
                error.show()
            elif failure.code == "interrupted":
                click.echo(failure.message, err=True)
            else:
                click.echo(f"{click.style('Error:', fg='red', bold=True)} {printable(failure.message)}", err=True)
            if "--json" in arguments and not output.used:
                click.echo(json.dumps({"error": {"code": failure.code, "message": failure.message}}))
    return status


def _explained(error: BaseException, signals: Sequence[int]) -> _Failure:
    if signals:  # an import that a signal cuts short may raise anything
        return _Failure(exit_status_for(signals[0]), "interrupted", "Interrupted.")
    if isinstance(error, click.Abort | KeyboardInterrupt):
        return _Failure(exit_status_for(signal.SIGINT), "interrupted", "Interrupted.")
    if isinstance(error, click.ClickException):
        return _Failure(2, "bad-input", error.format_message())
    if isinstance(error, StationError):
        return _Failure(error.exit_status, getattr(error, "code", "bad-input"), str(error))
    message = f"The station itself failed ({type(error).__name__}: {error}). Please report this, with the command."
    return _Failure(3, "internal-error", message)  # Python's own exit status, 1, would read as a verdict
