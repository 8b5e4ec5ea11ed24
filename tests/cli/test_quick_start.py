"""The settings that shorten a command's start and end change nothing else."""

import subprocess
import sys

from tests.benches import ROOT, command

_START = """
import sys
from station.cli.process.quick_start import start_and_end_quickly

if sys.argv[1] == "quick":
    start_and_end_quickly()
"""
_DATACLASSES = """
import dataclasses, inspect, pickle

@dataclasses.dataclass(frozen=True, order=True)
class Level:
    dbm: float
    notes: tuple = ()

@dataclasses.dataclass(frozen=True, kw_only=True, slots=True)
class Named(Level):
    name: str = "peak"

@dataclasses.dataclass
class Checked:
    dbm: float

    def __post_init__(self):
        self.dbm = float(self.dbm)

@dataclasses.dataclass(frozen=True)
class Noted:
    notes: list = dataclasses.field(default_factory=list)

bound = inspect.signature(Noted).bind()
bound.apply_defaults()
print(Noted(), Noted(*bound.args))
level = Named(4, name="burst")
print(level, inspect.signature(Named), dataclasses.replace(level, dbm=5), sorted([Level(2), Level(1)]), Checked("3"))
print(inspect.signature(vars(Level)["__init__"].__get__(Level, type)))  # as later patch releases inspect a class
print({repr(Named(1, ("note",))) for _ in range(300)})
wrong_calls = [((), {}), ((1, (), "peak"), {}), ((1,), {"dbm": 2}), ((1,), {"mw": 2}), ((), {"notes": (), "mw": 2})]
for arguments, keywords in wrong_calls:
    try:
        print(Named(*arguments, **keywords))
    except TypeError as error:
        print("Refused:", str(error).partition("()")[2])
print(level == pickle.loads(pickle.dumps(level)), level == Level(4), len({Level(1), Level(1), Level(2)}))
for change in (lambda: setattr(Level(1), "dbm", 0), lambda: delattr(Level(1), "dbm")):
    try:
        change()
    except Exception as error:
        print(type(error).__name__)
"""
_LIBRARIES = """
import atexit, typing, numpy, pydantic

class Reading(pydantic.BaseModel):
    levels: "list[float]"
    next: typing.Optional["Reading"] = None

print(numpy.mean(Reading(levels=["1", 2], next={"levels": []}).levels), typing.get_type_hints(Reading)["levels"])
print("importlib.metadata" in sys.modules, file=sys.stderr)
from pydantic.plugin._loader import PYDANTIC_ENTRY_POINT_GROUP
atexit.register(print, PYDANTIC_ENTRY_POINT_GROUP)
"""


def both_ways(program):
    lines = ([sys.executable, "-c", _START + program, way] for way in ("plain", "quick"))
    return [subprocess.run(line, cwd=ROOT, capture_output=True, text=True, check=True) for line in lines]


def test_dataclasses_behave_as_they_do_in_plain_python():
    plain, quick = both_ways(_DATACLASSES)
    assert quick.stdout == plain.stdout
    assert plain.stdout.count("Refused:") == 5
    assert plain.stdout.split()[-5:] == ["True", "False", "2", *["FrozenInstanceError"] * 2]


def test_the_libraries_work_without_what_is_left_unloaded_and_get_it_when_they_ask():
    plain, quick = both_ways(_LIBRARIES)
    assert quick.stdout.split() == plain.stdout.split() == ["1.5", "list[float]", "pydantic"]
    assert quick.stderr.strip() == "False"


def test_a_file_that_a_plug_in_left_open_is_written_at_the_end(tmp_path):
    log = tmp_path / "driver.log"
    both_ways(f"import instruments.plugins.finding; log = open({str(log)!r}, 'a'); log.write('kept ')")
    assert log.read_text() == "kept kept "


def test_a_mistyped_command_is_bad_input():
    ended = command("evalute")
    assert ended.status == 2 and "No such command 'evalute'" in ended.err
