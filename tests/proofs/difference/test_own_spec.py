"""A user's spec with a new mode, signal and kind of information needs no change to our Python."""

import json
import re

import pytest

from etcs.codegen.loader import load_package
from etcs.spec.baselines import load

from helpers.files import edit

DEPOT = """
input leaves_depot : bool "the train leaves the depot" @4.6.3

condition [90] "a balise marks the depot" @4.6.3
    accepted(depot_marker) and standstill

condition [91] "the depot is left" @4.6.3
    leaves_depot
"""


def like_reversing(text):
    """Every table treats DP as it treats RV, which is the last column or has a row of its own."""

    def widened(grid):
        def row(match):
            return f"{match[1]}|{match[2]}|{match[2].replace('RV', 'DP')}|{match[3]}"

        return re.sub(
            r'^([^"#\n]*)\|([^|"#\n]*)\|( as .*| #.*|)$', row, grid[0], flags=re.MULTILINE
        )

    text = re.sub(r"^ +\|.*\| RV +\|.*\n(?: +[|#].*\n)+", widened, text, flags=re.MULTILINE)
    return re.sub(r"^( +\| )RV( .*\n)", r"\g<0>\1DP\2", text, flags=re.MULTILINE)


@pytest.fixture
def depot(cli, tmp_path):
    """3.6.0 with a Depot mode, which a balise orders from Stand By."""
    assert cli("init", "depot", "--srs", "3.6.0").status == 0
    folder = tmp_path / "depot"
    for path in [*folder.glob("information/*.etcs"), folder / "modes/levels.etcs"]:
        text = like_reversing(path.read_text("utf-8"))
        text = re.sub(
            r"^( +\| )vbc_order( .*\n)", r"\g<0>\1depot_marker\2", text, flags=re.MULTILINE
        )
        path.write_text(text, "utf-8")
    (folder / "depot.etcs").write_text(DEPOT, "utf-8")
    edit(folder / "modes/names.etcs", '"Reversing",', '"Reversing", DP "Depot",')
    edit(folder / "information/kinds.etcs", "    vbc_order ", "    depot_marker,\n    vbc_order ")
    edit(
        folder / "modes/transitions.etcs",
        "    from SB\n",
        "    from DP\n        p1 -> IS if [1]\n        p2 -> NP if [29]\n        p3 -> SB if [91]\n"
        "    from SB\n        p9 -> DP if [90]\n",
    )
    return folder


def test_it_is_proved_generated_and_compared(cli, depot):
    proof = cli("prove", "--srs", depot, "--table", "4.8.4", "--format", "json")
    assert proof.status == 0

    srs = load_package(load(depot))
    cycle = srs.Cycle(srs.Signals(mode=srs.Mode.SB))
    cycle.run(srs.Inputs(standstill=True, received={srs.Information.depot_marker}))
    assert cycle.signals.mode is srs.Mode.DP

    run = cli("diff", "3.6.0", depot, "--format", "json", "--no-findings")
    document = json.loads(run.out)
    assert run.status == 1
    assert {change["kind"] for change in document["changes"]} == {"added"}
    assert {(change["subject"], change["name"]) for change in document["changes"]} >= {
        ("mode", "DP"),
        ("member", "depot_marker"),
        ("signal", "leaves_depot"),
        ("transition", "SB -> DP"),
        ("column", "DP"),
        ("row", "depot_marker"),
    }
    (way,) = document["divergences"]
    assert (way["from"], way["old"]["to"], way["new"]["to"]) == ("SB", None, "DP")


@pytest.mark.exhaustive
def test_it_passes_the_whole_proof(cli, depot):
    run = cli("prove", "--srs", depot, "--format", "json")
    assert run.status == 0
    assert any("DP" in check["name"] for check in json.loads(run.out)["checks"])
