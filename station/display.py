"""Numbers as the terminal, the page and the reports all show them."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

_MOST_DIGITS = 17  # enough to tell any two floats apart


@lru_cache(maxsize=1024)  # a long table repeats its figures
def significant(value: float, digits: int = 4) -> str:
    """Plain decimals, since 0.0004322 reads better in a report than 4.322e-04."""
    if value == 0:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:.{decimals}f}"
    if "." not in text:
        return text
    return text.rstrip("0").rstrip(".")


def against(value: float, limit: float) -> tuple[str, str]:
    """A value and its limit, with as many digits as it takes for a value over the limit to look it."""
    for digits in range(4, _MOST_DIGITS + 1):
        shown = significant(value, digits), significant(limit, digits)
        if value <= limit or shown[0] != shown[1]:
            break
    return shown


def margin(margin_db: float) -> str:
    """Signed, and never rounded to zero when it is negative."""
    if margin_db < 0:
        return f"{min(margin_db, -0.01):+.2f}"
    return f"{abs(margin_db):+.2f}"


def drift_tolerances(power_db: float, duty_points: float) -> str:
    noun = "point" if duty_points == 1 else "points"
    return f"Tolerances: {power_db:g} dB of power, {duty_points:g} {noun} of duty."


def printable(text: str) -> str:
    """Users' and instruments' text must not be able to steer a terminal."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() or character == "\n" else " " for character in text)


def as_typed(path: object) -> str:
    """A path in a command that the reader will paste."""
    name = printable(str(path))
    if re.fullmatch(r"[\w./\\:+-]+", name):
        return name
    return f'"{name}"'


def listed(names: Iterable[str], most: int = 6) -> str:
    """`a, b and c`, cut short where a message would drown in names."""
    items = list(dict.fromkeys(names))
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
