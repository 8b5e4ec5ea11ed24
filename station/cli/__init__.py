"""The `station` command."""

import sys
from collections.abc import Sequence
from typing import NoReturn

from station.cli.process.quick_start import start_and_end_quickly


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Without `arguments` this is the whole process, and need not leave it as it was."""
    is_whole_process = arguments is None
    if arguments is None:
        start_and_end_quickly()
        arguments = sys.argv[1:]
    from station.cli.dispatch import exit_status_of  # only now, so that click too is loaded quickly

    sys.exit(exit_status_of(arguments, is_whole_process=is_whole_process))
