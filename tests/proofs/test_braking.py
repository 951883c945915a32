"""The verdicts on 3.13, and that each kind of check can fail."""

import re

import pytest

from etcs.proofs.braking import jobs
from etcs.proofs.evidence import Evidence
from etcs.spec.baselines import BASELINES, load
from etcs.spec.language.loader import load_text

ORDER = ["ceiling_limits_in_order", "I_before_P", "P_before_W", "W_before_SBI", "SBI_before_EBI"]
# The braking part alone, which loads faster, and a cycle that leaves its machines out.
TEXTS = {
    path.stem: re.sub(r"(?<=\S) +", " ", path.read_text("utf-8"))
    for path in (BASELINES / "4.0.0/braking").glob("*.etcs")
}
CYCLE = "enum E { a, b }\nmachine e : E = a @1\n from a\n  -> b when true\ncycle run e"


def checks(spec, evidence=None):
    return {c.name: c for job in jobs(spec) for c in job.run(spec, evidence or Evidence())}


@pytest.mark.parametrize("baseline", ["4.0.0", "3.6.0", "3.3.0"])
def test_the_order_of_the_limits_is_proved_and_all_that_fails_is_known(baseline):
    spec = load(baseline)
    found = checks(spec)
    assert [found[f"theorem {name}"].verdict for name in ORDER] == ["proved"] * len(ORDER)
    covered = {name for known in spec.known.values() for name in known.covers} & found.keys()
    assert {name for name, check in found.items() if check.fails} == covered
    assert all(found[name].verdict == "refuted" for name in covered)


def test_table_16_is_open_between_tsm_and_rsm(spec):
    witness = checks(spec)["conflict 3.13.10.6.1 CSM: RSM or TSM"].witness
    assert witness["indication_reached"] is witness["release_start_reached"] is True


@pytest.mark.parametrize(
    ("file", "old", "new", "name"),
    [
        ("values", "= 4 s", "= 1 s", "theorem P_before_W"),
        ("values", "= 10 km/h", "= 16 km/h", "theorem ceiling_limits_in_order"),
        ("limits", "d_EBI_or_SBD - V_est", "d_EBI_or_SBD + V_est", "theorem SBI_before_EBI"),
        (
            "commands",
            "p2 -> warning",
            "p1 -> warning",
            "conflict 3.13.10.3.4 normal: intervention or warning",
        ),
        ("commands", "p1 -> normal if [r1]", "p1 -> normal if [r0]", "gap 3.13.10.3.4 indication"),
        (
            "commands",
            "p1 -> normal if [r0] [r1]",
            "p1 -> normal if [t2]",
            "flicker 3.13.10.3.4 normal and intervention",
        ),
        ("commands", "p2 -> warning", "p4 -> warning", "transition 3.13.10.3.4 normal to warning"),
        (
            "commands",
            "V_est > V_MRSP + dV_ebi(V_MRSP)",
            "V_est >= 0 km/h",
            "theorem no_brake_both_ways",
        ),
        ("targets", "[t1] [t4] [t6]", "[t1] [t4]", "gap 3.13.10.4.15 alarm"),
        ("targets", "-> RSM if [2] [5]", "-> RSM when false", "reachable 3.13.10.6.1 RSM"),
    ],
)
def test_a_seeded_fault_is_refuted(file, old, new, name):
    text = TEXTS[file]
    assert old in text
    spec = load_text("\n".join([CYCLE, *(TEXTS | {file: text.replace(old, new, 1)}).values()]))
    job = jobs(spec)[name.startswith("theorem")]
    assert next(c for c in job.run(spec, Evidence()) if c.name == name).verdict == "refuted"


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("x * x >= 0", "proved"),
        ("y != 0 implies x / y * y == x", "proved"),
        ("x >= 0 implies sqrt(x) ^ 2 == x", "proved"),
        ("x * y <= x * x + y * y", "proved"),
        ("x * y >= 0", "refuted"),
        ("y == 0 implies x / y == x / y", "unknown"),
        ("x < 0 and x > 0 implies y == 1", "unknown"),
    ],
)
def test_no_proof_rests_on_a_division_by_zero_or_an_empty_premise(claim, verdict):
    spec = load_text(f'input x : number\ninput y : number\ntheorem t "t" @1\n    {claim}\n')
    assert checks(spec)["theorem t"].verdict == verdict


def test_cvc5_decides_every_recorded_query_alike(spec):
    cvc5 = pytest.importorskip("cvc5")
    evidence = Evidence(wanted=True)
    assert checks(spec, evidence).keys() <= {each.name for each in evidence.obligations}
    for obligation in evidence.obligations:
        solver = cvc5.Solver(cvc5.TermManager())
        parser = cvc5.InputParser(solver)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, obligation.text, "query")
        while not (command := parser.nextCommand()).isNull():
            answer = command.invoke(solver, parser.getSymbolManager())
        assert answer.strip() == obligation.status, obligation.name
