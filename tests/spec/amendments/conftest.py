from pathlib import Path

import pytest

from etcs.spec.baselines import load

BASE = """\
standard "Door" version "1"
enum Mode @1.1 { shut, ajar, stuck }
enum Who @1.1 {
    guest "a guest", # comes and goes
    owner,
    thief,
}
enum Entry @1.1 { admit as "A", refuse as "R" }
input push : bool "pushed" @1.2
input jam  : bool "jammed" @1.2
input wind : speed "the wind" @1.2
constant V_GUST : speed = 50 km/h "a gust" @1.2 # measured
define closed "it is not open" @1.2
    mode in {shut, stuck}
define moving @1.2
    ajar == mode or (mode != ajar and push) or mode becomes ajar
condition [1] "pushed or blown" @1.3
    push or wind > V_GUST
condition [2] "jammed" @1.3
    jam
machine mode : Mode = shut "the door" @1.4
    from shut
        p1 -> stuck if [2] # first
        p2 -> ajar  if [1] "it opens" @1.3
    from ajar, stuck
        p1 -> shut when (not push and not jam)
table entry(who: Who, mode: Mode) : Entry "who may enter" @1.5
    otherwise refuse
    | who          | shut | ajar  | stuck |
    | guest, thief | R    | A [1] | R     | # strangers
    | owner        | A    | A     | R     |
exception [1] of entry "not unless pushed" @1.5
    refuse if not push
table lit(mode: Mode) : Entry @1.5
    otherwise refuse
    | mode        | light |
    | shut, stuck | R     |
    | ajar        | A     |
recover closes of mode @1.4 to shut avoiding stuck except stuck, ajar
"""


@pytest.fixture
def amended(tmp_path, monkeypatch):
    """Writes and loads an amendment of the small spec in `door/`, within a scratch folder."""
    monkeypatch.chdir(tmp_path)
    Path("door").mkdir()
    Path("door/door.etcs").write_text(BASE, "utf-8")
    Path("door/door.clauses").write_text("1.1-5\n", "utf-8")

    def write(text, name="a.etcs", bases=("door",), check=True):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("".join(f'amends "{b}"\n' for b in bases) + text + "\n", "utf-8")
        return load(name) if check else None

    return write
