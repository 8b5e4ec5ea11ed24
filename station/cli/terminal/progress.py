"""A run as it goes, on standard error, and the questions that it puts to the operator."""

import os
import select
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Self

from instruments.roles import Prompt
from station.bench.stopping import Stopped
from station.bench.watcher import NOBODY_THERE, Watcher, duration
from station.display import printable
from station.errors import BenchError
from station.record.point import Point

if TYPE_CHECKING:
    from station.cli.terminal.live import Live

_WORTH_A_LINE_S = 5  # in a log, which cannot count down


class _Log:
    """In place of `Live`, where standard error is a file or a pipe."""

    def __init__(self) -> None:
        self._doing = ""

    def say(self, line: str, style: str = "") -> None:
        sys.stderr.write(f"{printable(line)}\n")

    def doing(self, what: str) -> None:
        self._doing = what

    def waiting(self, what: str, seconds: float) -> None:
        if seconds >= _WORTH_A_LINE_S:
            self.say(f"{self._doing}: {what}, {duration(seconds)}")

    def transmitter(self, on: bool) -> None:
        """A log has no line that can come and go."""

    def spin(self, on: bool) -> None:
        """Nor has it a spinner."""


def _display() -> "Live | _Log":
    if not (sys.stderr.isatty() or os.environ.get("FORCE_COLOR")):
        return _Log()
    from station.cli.terminal.live import Live  # slow to load

    return Live()


class Progress(Watcher):
    needs_at_the_end = ("station.cli.terminal.result",)

    def __init__(self) -> None:
        super().__init__()
        self._display = _display()
        self._keyboard = sys.stdin is not None and sys.stdin.isatty()

    def __enter__(self) -> Self:
        self._display.spin(True)
        return self

    def __exit__(self, *error: object) -> None:
        self._display.spin(False)

    def began(self, folder: Path, done: int, total: int) -> None:
        noun = "points" if total > 1 else "point"
        if done:
            self._display.say(f"{total - done} of {total} {noun} to measure")
        else:
            self._display.say(f"{total} {noun} to measure")

    def status(self, text: str, lasting: bool = False) -> None:
        if lasting:
            self._display.say(text, style="yellow")
        else:
            self._display.doing(text)

    def waiting(self, text: str, seconds: float) -> None:
        self._display.waiting(text, seconds)

    def mention(self, text: str) -> None:
        self._display.say(text)

    def transmitter(self, on: bool) -> None:
        self._display.transmitter(on)

    def measured(self, point: Point, done: int, total: int) -> None:
        duty = "not measured"
        if point.duty_percent is not None:
            duty = f"{point.duty_percent:.2f} %"
        line = f"[{done:{len(str(total))}}/{total}] {point.label}: {point.level_dbm:z.2f} dBm, duty {duty}"
        if point.meter_difference_db is not None:
            line += f", meter {point.meter_difference_db:+z.2f} dB"
        warnings = dict.fromkeys(finding.code for finding in point.findings if finding.severity == "warning")
        if warnings:
            self._display.say(f"{line} ({', '.join(warnings)})", style="yellow")
        else:
            self._display.say(line)

    def confirm(self, question: str) -> bool | None:
        if not self._keyboard:  # a script's lines are meant for the prompts that it knows
            return None
        self._display.spin(False)
        _forget_typed_ahead()
        answer = ""
        while answer not in ("y", "yes", "n", "no"):
            self._display.say(f"{question} Type y or n.", style="bold cyan")
            line = sys.stdin.readline()
            if not line:
                raise Stopped
            answer = line.strip().lower()
        self._display.spin(True)
        return answer.startswith("y")

    def ask(self, prompt: Prompt) -> None:
        self._display.spin(False)
        if self._keyboard:
            _forget_typed_ahead()
        self._display.say(f"{prompt.text} Then press Enter.", style="bold cyan")
        answered = False
        with suppress(OSError, ValueError):
            answered = sys.stdin is not None and bool(sys.stdin.readline())
        if not answered and self._keyboard:  # Ctrl-D, Ctrl-C on Windows or a closed window, perhaps with the radio on
            raise Stopped
        if not answered:
            raise BenchError(NOBODY_THERE, f"Nobody answered: {prompt.text} Run this from a terminal.")
        self._display.spin(True)


def _forget_typed_ahead() -> None:
    """An Enter too many must not confirm that a radio is off."""
    with suppress(OSError):
        if sys.platform == "win32":
            import msvcrt

            while msvcrt.kbhit():
                msvcrt.getwch()
        else:
            while _is_key_waiting() and os.read(sys.stdin.fileno(), 1024):
                pass


def _is_key_waiting() -> bool:
    readable, _, _ = select.select([sys.stdin], [], [], 0)
    return bool(readable)
