"""How the outside world follows a run, and does what only a person can."""

import math
from collections.abc import Callable
from pathlib import Path

from instruments.roles import Prompt
from station.errors import BenchError
from station.record.point import Point

NOBODY_THERE = "needs-operator"


class Watcher:
    """Whoever attends the run. Its methods may be called from any thread."""

    needs_at_the_end: tuple[str, ...] = ()  # modules, which the run loads while it waits for a sweep

    def __init__(self, person: Callable[[Prompt], object] | None = None) -> None:
        self._person = person
        self.attended = person is not None  # then they are asked even where the virtual bench could act for them

    def began(self, folder: Path, done: int, total: int) -> None:
        pass

    def status(self, text: str, lasting: bool = False) -> None:
        """What the run is doing now. A lasting one is worth keeping in view after the next."""

    def waiting(self, text: str, seconds: float) -> None:
        """What is being watched, in words that follow the status, and for how long. The next status ends it."""

    def mention(self, text: str) -> None:
        """A fact to keep in view, which is no warning."""

    def transmitter(self, on: bool) -> None:
        pass

    def measured(self, point: Point, done: int, total: int) -> None:
        pass

    def confirm(self, question: str) -> bool | None:
        """A person's yes or no. None where nobody can be asked."""
        return None

    def ask(self, prompt: Prompt) -> None:
        """Return once the person has confirmed. Raise Stopped if they give up."""
        if self._person is None:
            raise BenchError(NOBODY_THERE, f"Nobody is there to do this: {prompt.text} Pass a function as `ask`.")
        try:
            self._person(prompt)
        except Exception as error:
            message = f"Your `ask` function failed ({type(error).__name__}: {error}) at this: {prompt.text}"
            raise BenchError("ask-failed", message) from error


def duration(seconds: float) -> str:
    minutes, whole_s = divmod(math.ceil(seconds), 60)
    if minutes:
        return f"{minutes} min {whole_s:02} s"
    return f"{whole_s} s"
