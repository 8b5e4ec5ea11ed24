"""Keeps two runs off one instrument, port or folder. The operating system frees a lock whose holder is killed."""

import getpass
import hashlib
import os
import re
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from station.config.bench import Bench
from station.errors import BenchError

_FOLDER_VARIABLE = "STATION_LOCKS"
_WHOLE_INSTRUMENT = re.compile(r"|INSTR|(INST0|HISLIP0(,4880)?)(::INSTR)?|(5025|5555)::SOCKET")


@contextmanager
def holding_bench(bench: Bench, purpose: str) -> Iterator[None]:
    names = {_instrument_key(each.resource): each.resource for each in bench.connections.values()}
    if bench.eut is not None and bench.eut.port:
        names[_port_key(bench.eut.port)] = bench.eut.port
    with ExitStack() as stack:
        for key in sorted(names):
            stack.enter_context(holding(key, names[key], purpose))
        yield


@contextmanager
def holding(key: str, name: str, purpose: str) -> Iterator[None]:
    folder = _lock_folder()
    path = folder / hashlib.sha256(key.encode(errors="replace")).hexdigest()[:24]
    holder = path.with_suffix(".txt")
    try:
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            folder.chmod(0o777)  # technicians share a bench PC
        lock = FileLock(path.with_suffix(".lock"), mode=0o666)
        lock.acquire(timeout=0)
    except Timeout:
        who = "another run"
        with suppress(OSError):
            who = holder.read_text("utf-8", "replace") or who
        raise BenchError("in-use", f"{name} is in use by {who}. Wait for it to finish, or stop it.") from None
    except OSError as error:
        raise BenchError(
            "no-lock",
            f"{name} cannot be reserved, because {folder} cannot be written: {error.strerror or error}. Let every user "
            f"write there, or name a folder that they all can in the environment variable {_FOLDER_VARIABLE}.",
        ) from None
    try:
        with suppress(OSError, KeyError):
            holder.unlink(missing_ok=True)
            about = f"{getpass.getuser()} (process {os.getpid()}, {purpose}, since {datetime.now():%H:%M})"
            with holder.open("x", encoding="utf-8", errors="replace") as file:
                file.write(about)
            holder.chmod(0o644)
        yield
    finally:
        with suppress(OSError):
            holder.unlink()
        lock.release()


def _lock_folder() -> Path:
    """The same for every user, which the temporary folder of Windows and macOS is not."""
    if chosen := os.environ.get(_FOLDER_VARIABLE):
        return Path(chosen)
    shared = os.environ.get("PUBLIC", "") if sys.platform == "win32" else "/tmp"
    if not os.access(shared, os.W_OK):
        import tempfile  # which loads three compressors

        shared = tempfile.gettempdir()
    return Path(shared, "rf-exposure-station-locks")


def _instrument_key(resource: str) -> str:
    """The same for every spelling and transport of one instrument's address."""
    interface, _, rest = resource.upper().partition("::")
    if interface.startswith("TCPIP"):
        host, _, device = rest.partition("::")
        return _address(host) if _WHOLE_INSTRUMENT.fullmatch(device) else f"{_address(host)}::{device}"
    parts = rest.removesuffix("::INSTR").split("::")
    if interface.startswith("USB"):  # maker and model in either base, serial number, and perhaps an interface
        with suppress(ValueError):
            return "::".join(["USB", *(str(int(number, 0)) for number in parts[:2]), *parts[2:3]])
    return "::".join([interface.removesuffix("0"), *parts])


def _port_key(port: str) -> str:
    if port.startswith("/"):
        return os.path.realpath(port)
    if url := re.match(r"\w+://([^:/?]+):(\d+)", port):
        return f"{_address(url[1])}:{url[2]}"
    return port.upper().removeprefix("\\\\.\\")


def _address(host: str) -> str:
    with suppress(OSError, ValueError):  # the driver will say what is wrong with the name
        return socket.gethostbyname(host)
    return host
