"""Nothing in an answer is silently ignored, and recorded answers open as people save them."""

import json
import sys
import tracemalloc
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest
from openpyxl.styles import Font

from etcs import InputError, testing
from etcs.spec.editing.workbooks import workbook_pages

TABLE = "3.13.9.2.3"
HIDING = """
import json, sys
for line in sys.stdin:
    n = json.loads(line)["id"]
    reply = {"result": 2.0833, "unsupported": False} if n == 1 else {"result": 99, "unsupported": "false"}
    print(json.dumps({"id": n} | reply), flush=True)
"""  # noqa: E501


@pytest.fixture(scope="module")
def suite():
    return testing.suite(TABLE)


def right_lines(suite):
    return [json.dumps({"id": n, "result": c.expected[0]}) for n, c in enumerate(suite.cases, 1)]


def judged(suite, tmp_path, lines, **options):
    (tmp_path / "answers").write_text("\n".join(lines), "utf-8")
    return testing.judge(suite, tmp_path / "answers", **options)


def test_the_text_false_hides_no_wrong_answer(suite):
    counts = testing.conform(suite, [sys.executable, "-c", HIDING]).as_json()["counts"]
    assert counts == {"passed": 1, "failed": 7, "unsupported": 0, "not_run": 0}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('{"id": 1, "result": 2.0833, "reslut": 9}', "nothing reads the key `reslut`"),
        ('{"id": 1, "result": 2.0833, "mode": "FS"}', "nothing reads the key `mode`"),
        ('{"id": 1, "result": 2.0833, "table": "4.6.2"}', "nothing reads the key `table`"),
        ('{"id": 1, "result": 9, "result": 2.0833}', "`result` is given twice"),
        ('{"id": 1, "result": 2.0833, "unsupported": "No"}', '"No"` is taken as false'),
        ('{"id": 1, "result": 9, "unsupported": true}', "beside `unsupported` is not judged"),
        ('{"id": 1, "unsupported": {"modes": ["AD"]}}', "is for that case only"),
        ('{"id": 1, "result": 2.0833}\n{"unsupported": {"modes": ["XY"]}}', "none of the modes"),
        ('{"id": 1, "result": 2.0833}\n{"unsupported": {"tables": ["4.99"]}}', "of the tables"),
        ('{"id": 1, "result": 2.0833}\n{"unsupported": {"conditions": [999]}}', "the conditions"),
        ('{"id": 1, "result": 2.0833}\n{"unsupported": {}, "modes": ["AD"]}', "the key `modes`"),
    ],
)
def test_what_is_not_judged_is_a_warning_and_fails_a_strict_run(suite, tmp_path, line, said):
    lines = [line, *right_lines(suite)[1:]]
    report = judged(suite, tmp_path, lines)
    assert report.ok
    assert [said in warning for warning in report.warnings] == [True]
    assert judged(suite, tmp_path, lines, strict=True).verdict == "failed"


def test_a_declaration_that_hides_a_wrong_answer_is_warned_of(suite, tmp_path):
    lines = ['{"id": 1, "result": 9}', '{"unsupported": {"tables": ["dV_ebi"]}}']
    said = f"a wrong answer was declared unsupported afterwards ({TABLE}/dV_ebi/piece 1)"
    assert judged(suite, tmp_path, lines).warnings == [said]


def test_an_echo_of_the_request_passes_a_strict_run(suite):
    answers = iter(case.expected[0] for case in suite.cases)
    report = testing.conform(suite, lambda asked: asked | {"result": next(answers)}, strict=True)
    assert (report.verdict, report.warnings) == ("passed", [])


def test_strict_fails_in_every_output(cli, suite, tmp_path):
    lines = ['{"id": 1, "unsupported": "later", "<b>": 1}', *right_lines(suite)[1:]]
    assert judged(suite, tmp_path, lines).verdict == "partial"
    options = ("--table", TABLE, "--results", tmp_path / "answers", "--out", tmp_path / "out")
    done = cli("conform", *options, "--strict")
    why = "a strict run does not allow 1 unsupported case or 1 warning"
    warning = f"nothing reads the key `<b>` ({TABLE}/dV_ebi/piece 1)"
    assert (done.status, done.out.split("\n")[0]) == (1, f"FAILED: {why}")
    assert warning in done.out
    written = {p.suffix: p.read_text("utf-8") for p in (tmp_path / "out").glob("conformance.*")}
    assert json.loads(written[".json"])["warnings"] == [warning]
    junit = ElementTree.fromstring(written[".xml"])
    assert junit.find(".//failure").get("message") == why
    assert warning in junit.find(".//system-out").text
    assert "nothing reads the key `&lt;b&gt;`" in written[".html"]


def test_numbers_in_quotes_and_a_format_of_1_0(suite, tmp_path):
    rows = [(n, str(case.expected[0])) for n, case in enumerate(suite.cases, 1)]
    as_json = [json.dumps({"id": n, "result": text, "format": 1.0}) for n, text in rows]
    as_csv = ["id,answer,format", *(f"{n}.0,{text},1.0" for n, text in rows)]
    assert judged(suite, tmp_path, as_json, strict=True).verdict == "passed"
    assert judged(suite, tmp_path, as_csv, strict=True).verdict == "passed"


def test_answers_in_a_workbook(suite, tmp_path):
    book, file = openpyxl.Workbook(), tmp_path / "answers.xlsx"
    book.active.append(["Rig 2"])
    sheet = book.create_sheet("ans")
    sheet.append(["id", "Name", "answer", "format"])
    for number, case in enumerate(suite.cases, 1):
        sheet.append([number, case.name, case.expected[0], 1])
    book.save(file)
    assert testing.judge(suite, file).verdict == "passed"
    sheet["C3"] = 99.5
    book.save(file)
    assert testing.judge(suite, file).as_json()["counts"]["failed"] == 1
    sheet["C3"].font = Font(strike=True)
    book.save(file)
    with pytest.raises(InputError, match="cell ans!C3: it holds struck-out"):
        testing.judge(suite, file)


def test_a_workbook_of_too_many_cells_is_refused_before_it_is_loaded(tmp_path):
    file = tmp_path / "large.xlsx"
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        row = "<row>" + '<c t="n"><v>1</v></c>' * 130 + "</row>"
        archive.writestr("xl/worksheets/sheet1.xml", row * 4000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="more than the limit of 250,000 cells"):
            workbook_pages(file.read_bytes(), "large.xlsx")
        assert tracemalloc.get_traced_memory()[1] < 60_000_000
    finally:
        tracemalloc.stop()
