"""Exports, recorded answers and the outputs of a run, on a user's small spec."""

import csv
import io
import json
from xml.etree import ElementTree

import pytest

from helpers.files import edit
from helpers.tiny_specs import door as right


def exported(cli, door):
    return [
        json.loads(line)
        for line in cli("suite", "--srs", door, "--format", "jsonl").out.splitlines()
    ]


def answers(cli, door, wrong=None):
    keyed = ((case, "mode" if "mode" in case else "result") for case in exported(cli, door))
    return [
        {"name": case["name"], key: (wrong or {}).get(case["name"], right(case))}
        for case, key in keyed
    ]


@pytest.fixture
def judge(cli, door, tmp_path):
    def run(content, *options):
        text = content if isinstance(content, str) else "\n".join(map(json.dumps, content))
        (tmp_path / "answers").write_text(text)
        return cli("conform", "--srs", door, "--results", "answers", *options)

    return run


def test_export(cli, door, tmp_path):
    assert cli("suite", "--srs", door, "--out", "out").out.startswith("Door 1: ")
    lines = [json.loads(line) for line in (tmp_path / "out/suite.jsonl").read_text().splitlines()]
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out/suite.csv").read_text())))
    assert lines == json.loads(cli("suite", "--srs", door, "--format", "json").out)["cases"]
    assert [row["name"] for row in rows] == [line["name"] for line in lines]
    case = next(line for line in lines if line["name"] == "1.5/guest/ajar/[1]")
    assert (case["signals"], case["expected"]) == ({"night": True}, ["refuse"])


def test_boundaries_lie_one_tolerance_from_the_threshold(cli, door):
    winds = {
        case["name"].rpartition(": ")[2]: case["signals"]["wind"] * 3.6
        for case in exported(cli, door)
        if case["kind"] == "boundary"
    }
    assert winds == pytest.approx({"just below": 49.9, "just above": 50.1})


def test_recorded_answers_in_any_order(cli, door, judge):
    run = judge(answers(cli, door)[::-1])
    assert run.status == 0
    assert run.out.startswith("PASSED")


def test_a_missing_answer_is_not_a_pass(cli, door, judge):
    run = judge(answers(cli, door)[1:])
    assert run.status == 1
    assert run.out.startswith("INCOMPLETE")


@pytest.mark.parametrize("separator", ",;\t")
def test_a_filled_in_spreadsheet(cli, door, judge, separator):
    rows = list(csv.DictReader(io.StringIO(cli("suite", "--srs", door, "--format", "csv").out)))
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter=separator)
    writer.writeheader()
    printed = {"admit": "A", "refuse": "R"}
    for row in rows:
        answer = right(json.loads(row["request"]))
        writer.writerow(row | {"answer": printed.get(answer, answer)})
    assert judge("\ufeffRig 7\n" + text.getvalue()).out.startswith("PASSED")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "",
            "answers:1: error: this is neither JSON Lines nor CSV with the columns `answer` "
            "and `name` or `id` [results]\n"
            "  hint: write one JSON object a line, or fill in the column `answer` of `etcs "
            "suite --format csv`\n",
        ),
        ("id,answer\n1,\n", "answers: error: the file holds no answer [results]\n"),
        (
            'id,answer\n1,"shut\n',
            "answers:2: error: this is not valid CSV: unexpected end of data [results]\n",
        ),
        (
            '{"id": 1, "mode": "shut"}\nnonsense',
            "answers:2: error: this is not a JSON object: `nonsense` [results]\n"
            "  hint: write one JSON object a line\n",
        ),
        (
            '{"id": 1, "mode": "shut"}\n{"id": 1, "mode": "ajar"}',
            "answers:2: error: line 1 has answered this case already [results]\n",
        ),
        (
            '{"id": 999, "mode": "shut"}',
            "answers:1: error: the suite has ids 1 to 52, not `999` [results]\n"
            "  hint: give the same --srs, --table, --inputs and --sequences as to `etcs "
            "suite`\n",
        ),
        (
            '{"name": "nothing", "mode": "shut"}',
            "answers:1: error: the suite has no case `nothing` [results]\n"
            "  hint: give the same --srs, --table, --inputs and --sequences as to `etcs "
            "suite`\n",
        ),
        (
            '{"mode": "shut"}',
            "answers:1: error: the answer has neither `name` nor `id` [results]\n",
        ),
        (
            '{"id": 1, "mode": "shut", "format": 2}',
            "answers:1: error: unknown format 2; expected 1 [results]\n",
        ),
        (
            '{"id": 1, "mode": "shut", "expected": ["shut"]}',
            "answers:1: error: this line is a case, not an answer [results]\n",
        ),
    ],
)
def test_bad_recordings(judge, text, said):
    run = judge(text)
    assert (run.status, run.out) == (2, "")
    assert run.err == said


@pytest.mark.parametrize(
    ("name", "answer", "title", "cause"),
    [
        (
            "1.5/owner/shut/cell",
            "refuse",
            "1.5 owner / shut",
            "wrong cell: refuse instead of admit",
        ),
        ("1.5/guest/ajar/[1]", "admit", "1.5 guest / ajar", "(not at night) should give refuse"),
        ("1.5/owner/ajar/not [1]", "refuse", "1.5 owner / ajar", "the cell does not bear"),
        ("1.5/guest/ajar/[1] push is true", "refuse", "1.5 guest / ajar", "when push is true"),
        ("1.4/signals/[3] jam is true", "shut", "-> shut [3]", "wrongly when jam is true"),
    ],
)
def test_causes(cli, door, judge, name, answer, title, cause):
    run = judge(answers(cli, door, {name: answer}), "--format", "json")
    (fault,) = json.loads(run.out)["faults"]
    assert fault["title"].endswith(title)
    assert cause in fault["cause"]
    assert fault["smallest"]["name"] == name


def test_the_outputs_agree_and_keep_text_as_text(cli, door, judge, tmp_path):
    given = answers(cli, door, {"1.5/owner/shut/cell": "<script>&"})
    given[0] = {"name": given[0]["name"], "unsupported": "<b>later"}
    assert judge(given, "--out", "out").status == 1
    counts = json.loads((tmp_path / "out/conformance.json").read_text())["counts"]
    assert counts == {"passed": len(given) - 2, "failed": 1, "unsupported": 1, "not_run": 0}
    junit = ElementTree.parse(tmp_path / "out/conformance.xml").getroot()
    assert [junit.get(key) for key in ("tests", "failures", "skipped")] == [
        str(len(given)),
        "1",
        "1",
    ]
    assert "<script>&" in junit.find(".//failure").get("message")
    page = (tmp_path / "out/conformance.html").read_text()
    assert page.count('<td class="bad"') == page.count('<td class="warn"') == 1
    assert "&lt;script&gt;" in page
    assert not any(text in page for text in ("<script", "<b>", "http"))


def test_mutate(cli, door):
    run = cli("suite", "--srs", door, "--mutate", "--format", "json")
    operators = json.loads(run.out)["operators"]
    assert run.status == 0
    for name in (
        "wrong target",
        "swapped priority",
        "and for or",
        "changed constant",
        "changed cell",
    ):
        assert operators[name]["killed"] > 0


def test_a_transition_that_no_input_takes_is_listed(cli, door):
    edit(door / "door.etcs", "push or wind > 50 km/h", "push and jam")
    assert "not covered: 1.4 shut -> ajar by [1]" in cli("suite", "--srs", door).out


def test_what_z3_cannot_express_is_a_located_error(cli, door):
    edit(door / "door.etcs", "wind > 50 km/h", "sqrt(wind * wind) > 50 km/h")
    run = cli("suite", "--srs", door)
    assert run.status == 2
    assert run.err == (
        "door.etcs:17: error: z3 cannot derive cases for mode: a square root [undecided]\n"
        "  hint: choose other tables with --table\n"
    )


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (
            ["suite", "--table", "9.9"],
            "--table: error: the suite of Door 1 has no table `9.9` [no-table]\n"
            "  hint: it has 1.4, 1.5\n",
        ),
        (
            ["suite", "--table", "1.5", "--sequences"],
            "Door: error: there is no case to run [no-cases]\n"
            "  hint: sequences are for the main machine, and `--inputs conditions` needs "
            "numbered ones\n",
        ),
        (
            ["suite", "--mutate", "--inputs", "signals"],
            "--mutate: error: it measures whole tables, and reports as text or JSON [option]\n"
            "  hint: leave out the other option\n",
        ),
        (
            ["conform"],
            "etcs conform: error: give either a command or --results [option]\n"
            "  hint: for example: etcs conform --table 4.6.2 --inputs conditions -- "
            "./my-adapter\n",
        ),
        (
            ["conform", "--timeout", "nan", "--", "true"],
            "--timeout: error: cannot read `nan`: it must be a number [option]\n"
            '  hint: write 40, or "40 s"\n',
        ),
        (
            ["conform", "--timeout", "0", "--", "true"],
            "--timeout: error: the time must be more than 0 seconds [option]\n",
        ),
        (
            ["conform", "--results", "nothing"],
            "nothing: error: cannot read it: No such file or directory [unreadable]\n",
        ),
    ],
)
def test_bad_options(cli, door, arguments, said):
    run = cli(arguments[0], "--srs", door, *arguments[1:])
    assert run.status == 2
    assert run.err == said


def test_a_time_out_for_recorded_answers_is_not_silently_ignored(cli, door, judge):
    assert judge(answers(cli, door)).err == ""
    run = judge(answers(cli, door), "--timeout", "10")
    assert (run.status, run.err) == (
        0,
        "etcs conform: warning: --timeout has no effect with --results\n",
    )
