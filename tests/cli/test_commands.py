"""`init`, `check` and `explain`, and a user's way from a copy to a machine."""

import json
import subprocess
import sys

import pytest

import etcs

from helpers.files import edit


def test_a_user_edits_a_copy_proves_it_and_generates_from_it(cli, tmp_path):
    assert cli("init", "mine").status == 0
    assert etcs.load(tmp_path / "mine").digest == etcs.load().digest
    edit(tmp_path / "mine/modes/transitions.etcs", "p8 -> SM if [81]", "p7 -> SM if [81]")
    run = cli("prove", "--srs", "mine", "--table", "4.6.2")
    assert run.status == 1
    assert "REFUTED priority SB SM/FS" in run.out
    assert cli("generate", "--srs", "mine", "--out", "mine_py").status == 0
    assert "Mode.SB, Mode.SM, 7" in " ".join(
        (tmp_path / "mine_py/machines/mode.py").read_text().split()
    )


def test_init_leaves_a_used_folder_alone(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert cli("init", ".").status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


@pytest.mark.parametrize(
    ("line", "error", "hint"),
    [
        (
            "check --srs 4.0",
            "4.0: error: there is no such baseline or folder [no-spec]",
            "the baselines are 3.3.0, 3.6.0, 4.0.0",
        ),
        (
            "check .",
            ".: error: the folder holds no .etcs file [no-spec]",
            "`etcs init DIR` makes a folder to start from",
        ),
        (
            "prove --table 9.9",
            "--table: error: nothing is checked for `9.9` [no-table]",
            "did you mean `5.9`?",
        ),
        (
            "generate --target ada",
            "--target: error: unknown target `ada` [option]",
            "expected one of python, c, mermaid",
        ),
        (
            "explain linkin --mode FS --level 2",
            "linkin: error: this is not one kind of information [unknown-name]",
            "did you mean `linking`?",
        ),
        (
            "explain linking --mode FS --level 3",
            "3: error: this is not one level [unknown-name]",
            "expected one of L0, NTC, L1, L2",
        ),
        (
            "explain --from FS",
            "etcs explain: error: ask one whole question [option]",
            "etcs explain linking --mode SB --level 2, or etcs explain --from SH --to FS",
        ),
    ],
)
def test_bad_arguments_exit_2(cli, line, error, hint):
    assert cli(*line.split()) == (2, "", f"{error}\n  hint: {hint}\n")


def test_explain_gives_the_cells_of_4_8(cli):
    run = cli(
        "explain",
        "Temporary Speed Restriction",
        "--mode",
        "post trip",
        "--level",
        "2",
        "--format",
        "json",
    )
    cells = {
        a["origin"]: [(c["clause"], c["cell"]) for c in a["cells"]]
        for a in json.loads(run.out)["answers"]
    }
    assert cells["non_infill"] == [("4.8.3", "A [8]"), ("4.8.4", "A [1] [4] [13]")]
    assert cells["infill"] == [("4.8.3", "R [1]")]
    text = cli("explain", "linking", "--mode", "SH", "--level", "1", "--origin", "non-infill").out
    assert text.startswith("linking, origin non_infill: reject\n")


def test_explain_gives_a_route_by_4_6_2(cli):
    route = json.loads(cli("explain", "--from", "TR", "--to", "FS", "--format", "json").out)[
        "route"
    ]
    assert (len(route), route[0]["source"], route[1]["target"]) == (2, "TR", "FS")
    assert "if [19] the driver leaves Shunting" in cli("explain", "--from", "SH", "--to", "SB").out
    assert cli("explain", "--from", "IS", "--to", "SB").status == 1


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from etcs.cli import main; status = main(['--help']);"
        "print(status, {'lark', 'z3', 'numpy', 'jinja2', 'pydantic'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.endswith("0 set()\n")


def test_every_public_name_can_be_imported():
    assert [getattr(etcs, name).__name__ for name in etcs.__all__] == etcs.__all__
