"""Lines on a terminal's standard error, over a spinner that says what is going on."""

import time

from rich.text import Text

from station.bench.watcher import duration
from station.cli.terminal.console import Terminal, text


class Live:
    def __init__(self) -> None:
        self._console = Terminal(stderr=True)
        self._spinner = self._console.status(Text(), spinner="line")
        self._doing, self._on = "", False
        self._watching, self._watched_until = "", 0.0

    def say(self, line: str, style: str = "") -> None:
        self._console.say(line, style=style)

    def doing(self, what: str) -> None:
        self._doing, self._watching = what, ""
        self._spinner.update(self)

    def waiting(self, what: str, seconds: float) -> None:
        self._watching, self._watched_until = what, time.perf_counter() + seconds
        self._spinner.update(self)

    def transmitter(self, on: bool) -> None:
        self._on = on
        self._spinner.update(self)

    def spin(self, on: bool) -> None:
        if not on:
            self._spinner.stop()
        elif self._console.is_terminal:
            self._spinner.start()

    def __rich__(self) -> Text:
        """The spinner's line, each time that it is drawn."""
        doing = self._doing
        if self._watching and (left_s := self._watched_until - time.perf_counter()) > 0:
            doing += f": {self._watching}, {duration(left_s)} left"
        sign = "TRANSMITTER ON  " if self._on else ""
        return text(sign, "bold red") + text(doing, "not bold default")
