"""The settings that shorten a command's start change nothing else."""

import subprocess
import sys

from tests.benches import ROOT

_PROGRAM = """
import dataclasses, inspect, pickle, sys
from station.cli.process.quick_start import start_and_end_quickly

if sys.argv[1] == "quick":
    start_and_end_quickly()

@dataclasses.dataclass(frozen=True, order=True)
class Level:
    dbm: float
    notes: tuple = dataclasses.field(default_factory=tuple)

@dataclasses.dataclass(frozen=True, kw_only=True, slots=True)
class Named(Level):
    name: str = "peak"

level = Named(4, name="burst")
print(level, inspect.signature(Named), dataclasses.replace(level, dbm=5), sorted([Level(2), Level(1)]))
print(level == pickle.loads(pickle.dumps(level)), level == Level(4), len({Level(1), Level(1), Level(2)}))
for change in (lambda: setattr(Level(1), "dbm", 0), lambda: delattr(Level(1), "dbm"), Level):
    try:
        change()
    except Exception as error:
        print(type(error).__name__)
"""


def test_dataclasses_behave_as_they_do_in_plain_python():
    plain, quick = (
        subprocess.run([sys.executable, "-c", _PROGRAM, way], cwd=ROOT, capture_output=True, text=True, check=True)
        for way in ("plain", "quick")
    )
    assert quick.stdout == plain.stdout
    assert plain.stdout.split()[-6:] == ["True", "False", "2", *["FrozenInstanceError"] * 2, "TypeError"]
