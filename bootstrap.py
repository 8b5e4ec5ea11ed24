"""Installs the station into .venv beside this file, then runs it. It needs nothing but Python.

python bootstrap.py run --sim    or any other arguments of `station`
python bootstrap.py test         the tests; further arguments go to pytest
"""

from __future__ import annotations  # so that an old Python gets as far as the message

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Again whenever pyproject.toml has changed or the folder has moved."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    done = ENVIRONMENT / f"installed{extras}-{digest[:16]}"
    if done.exists() and PYTHON.exists():
        return
    print(f"Installing into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"The installation failed: {error}\nIt needs Python's venv module, and the network.", file=sys.stderr)
        sys.exit(2)
    # Many containers turn bytecode files off, and every command would then compile the sources afresh.
    subprocess.call([str(PYTHON), "-m", "compileall", "-q", "station", "instruments"], cwd=ROOT, stdout=sys.stderr)
    done.touch()


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        # Tests wait about as long as they compute, so it takes four workers to keep two cores busy.
        line = [str(PYTHON), "-m", "pytest", "-q", "-n4", "--dist=worksteal", *arguments[1:]]
    else:
        install("")
        line = [str(PYTHON), "-m", "station", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, line)  # so that a signal reaches the station itself
    for name in ("SIGINT", "SIGBREAK"):  # Ctrl-C and Ctrl-Break reach it too, and it must have time to end the test
        signal.signal(getattr(signal, name), lambda *_: None)
    return subprocess.call(line)


if __name__ == "__main__":
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit("The station needs Python 3.11 or newer.")
    sys.exit(main(sys.argv[1:]))
