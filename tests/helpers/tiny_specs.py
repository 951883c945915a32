"""A small spec for the conformance tests, and a compiler for generated C."""

import os
import shutil
import subprocess

import pytest

from etcs.codegen.generation import generate, write_generated

from helpers.files import ROOT

ADAPTERS = ROOT / "examples" / "adapters"

DOOR = """standard "Door" version "1"
enum Mode @1.1 { shut, ajar, stuck }
enum Who @1.1 { guest, owner }
enum Entry @1.1 { admit as "A", refuse as "R" }
input push : bool "pushed" @1.2
input jam : bool "jammed" @1.2
input night : bool "it is night" @1.2
input wind : speed "the wind" @1.2
assume calm "the wind is never negative" @1.2
    wind >= 0 km/h
condition [1] "pushed or blown" @1.3
    push or wind > 50 km/h
condition [2] "jammed" @1.3
    jam
condition [3] "let go" @1.3
    not push and not jam
machine mode : Mode = shut "the door" @1.4
    from shut
        p1 -> stuck if [2]
        p2 -> ajar if [1]
    from ajar, stuck
        p1 -> shut if [3]
table entry(who: Who, mode: Mode) : Entry "who may enter" @1.5
    otherwise refuse
    | who   | shut | ajar  | stuck |
    | guest | R    | A [1] | R     |
    | owner | A    | A     | R     |
exception [1] of entry "not at night" @1.5
    refuse if night and not push
"""

# The same door, with a project's own requirement identifiers.
CITING_DOOR = (
    DOOR.replace('"jammed" @1.3', '"jammed" @1.3 @D-1')
    .replace("push or wind > 50 km/h", "push or blown")
    .replace("ajar if [1]", "ajar if [1] @1.4 @D-3")
    .replace('"not at night" @1.5', '"not at night" @D-4')
    .replace('negative" @1.2', 'negative" @D-5')
    + 'define blown "blown open" @D-2\n    wind > 50 km/h\n'
    + 'invariant stuck_if_jammed "only a jam sticks it" @D-1\n    mode becomes stuck implies jam\n'
)


def door(request):
    """DOOR, written out in Python."""
    signals = request.get("signals", {})
    push, jam = signals.get("push", False), signals.get("jam", False)
    if request["table"] == "1.5":
        who, mode = request["keys"].values()
        late = signals.get("night") and not push
        allowed = mode != "stuck" if who == "owner" else mode == "ajar" and not late
        return "admit" if allowed else "refuse"
    holds = {1: push or signals.get("wind", 0) * 3.6 > 50, 2: jam, 3: not push and not jam}
    holding = request.get("conditions", [number for number in holds if holds[number]])
    if request["mode"] == "shut":
        return "stuck" if 2 in holding else "ajar" if 1 in holding else "shut"
    return "shut" if 3 in holding else request["mode"]


def compiled(spec, folder, main=ADAPTERS / "adapter.c", options=()):
    """The generated C, linked with `main`. A warning is an error."""
    if not shutil.which("cc"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no C compiler `cc`")
    write_generated(generate(spec, "c"), folder)
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{folder}"]
    command = ["cc", *flags, *folder.glob("etcs*.c"), main, "-o", folder / "program", *options]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return folder / "program"
