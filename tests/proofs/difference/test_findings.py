"""What `etcs diff` says has become of a finding. It must never call one closed too early."""

from dataclasses import replace

import pytest

from etcs.difference import diff
from etcs.proofs.difference.findings import compare_findings
from etcs.proofs.difference.pair import SpecPair
from etcs.proofs.difference.summary import as_text
from etcs.proofs.report import prove
from etcs.proofs.results import Verdict
from etcs.spec.language.loader import load_text

RECORD = """known lit "The lamps light unasked" @1.1
    severity high
    cause "Nothing asks for the key."
    choice "None."
    covers "invariant red_keyed with ties open" "invariant red_keyed with ties chosen"
        "invariant green_keyed with ties open" "invariant green_keyed with ties chosen"
"""
RED = 'invariant red_keyed "red needs the key" @1.1\n    red implies key\n'
LAMPS = f"""standard "Lamps" version "1"
input push : bool "pushed" @1.1
input key : bool "unlocked" @1.1
state red : bool = false "red" @1.1
state green : bool = false "green" @1.1
step light "light" @1.1
    set red to push
    set green to push
cycle "order" @1.1
    run light
{RED}invariant green_keyed "green needs the key" @1.1
    green implies key
{RECORD}"""
MEND_RED = "red to push", "red to push and key"
MEND_GREEN = "green to push", "green to push and key"


def lamps(*edits):
    text = LAMPS
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return load_text(text)


def told(outcomes):
    return [(o.name, o.status, sorted({each.fate for each in o.checks})) for o in outcomes]


@pytest.mark.parametrize(
    ("edits", "status", "fates"),
    [
        ([MEND_RED, MEND_GREEN, (RECORD, "")], "closes", ["closed"]),
        ([MEND_RED], "shrinks", ["closed", "still_refuted"]),
        ([MEND_RED, (RECORD, "")], "shrinks", ["closed", "still_refuted"]),
        ([(RECORD, "")], "unrecorded", ["still_refuted"]),
        ([(RED, ""), MEND_GREEN, (RECORD, "")], "shrinks", ["closed", "unchecked"]),
        ([("red implies key", "red implies push")], "unchecked", ["still_refuted", "unchecked"]),
    ],
    ids=["mended", "half", "half, no record", "no record", "claim dropped", "claim weakened"],
)
def test_a_finding_closes_only_if_all_its_checks_do(edits, status, fates):
    assert told(diff(lamps(), lamps(*edits)).findings.outcomes) == [("lit", status, fates)]


def test_a_finding_that_grows_and_one_that_appears():
    grown = diff(lamps(MEND_RED), lamps()).findings.outcomes
    assert told(grown) == [("lit", "grows", ["newly_refuted", "still_refuted"])]
    fresh = diff(lamps(MEND_RED, MEND_GREEN), lamps()).findings.outcomes
    assert told(fresh) == [("lit", "appears", ["newly_refuted"])]


def test_a_record_left_behind_is_no_new_finding():
    found = diff(lamps(), lamps(MEND_RED, MEND_GREEN))
    (outcome,) = found.as_json()["findings"]["outcomes"]
    assert (outcome["status"], outcome["stale_record"]) == ("closes", True)
    assert "Findings that close\n  The lamps light unasked (lit, high)" in as_text(found)
    assert "Findings that appear" not in as_text(found)


def test_without_a_record_the_checks_of_one_claim_make_one_finding():
    spec = lamps((RECORD, ""))
    checks = prove(spec).checks
    half = "invariant red_keyed with ties chosen"
    mended = [replace(c, verdict=Verdict.PROVED) if c.name == half else c for c in checks]
    found = compare_findings(SpecPair(spec, spec), checks, mended)
    assert told(found.outcomes) == [("claim red_keyed", "shrinks", ["closed", "still_refuted"])]


def test_unknown_closes_nothing():
    spec = lamps()
    checks = prove(spec).checks
    unknown = [replace(c, verdict=Verdict.UNKNOWN, known="") if c.known else c for c in checks]
    found = compare_findings(SpecPair(spec, spec), checks, unknown)
    assert told(found.outcomes) == [("lit", "undecided", ["undecided"])]
    assert not found.disappeared
