"""For each kind of check, a small faulty spec that it catches."""

import json
import os

import pytest

from etcs.proofs import jobs, solver
from etcs.proving import prove
from etcs.spec.language.loader import load_text

SOUND = """
enum Mode { OFF, IDLE, RUN, HALT, END }
enum Kind { order, text }
enum Answer { take as "A", drop as "R", wait as "B" }
input power : bool = true
input start : bool
input stop : bool
input quit : bool
input received(kind: Kind) : bool
input busy : bool
input late : bool
state permit : bool = false

condition [1] @1 power
condition [2] @1 not power
condition [3] @1 start and permit
condition [4] @1 stop
condition [5] @1 quit
condition [6] @1 late and not busy

machine mode : Mode = OFF @2
    final END @2.1
    from OFF
        p1 -> IDLE if [1]
    from IDLE
        p1 -> OFF if [2]
        p2 -> RUN if [3]
        p2 -> END if [5]
    from RUN
        p1 -> OFF if [2]
        p2 -> HALT if [4] [6]
    from HALT
        p1 -> OFF if [2]
        p2 -> IDLE if [4]

table by_mode(kind: Kind, at: Mode) : Answer @3
    otherwise drop
    | kind  | OFF | IDLE      | RUN | HALT | END |
    | order | R   | A [1] [2] | A   | R    | R   |
    | text  | R   | R         | A   | R    | R   |
exception [1] of by_mode @3 drop if busy
exception [2] of by_mode @3 wait if late and not busy
filter acceptance(kind: Kind) passes take @3 through by_mode(kind, mode)

step store @4 set permit to true when received(order) and acceptance(order) == take
step forget on entering mode @5 set permit to false when mode != RUN
cycle run store, mode

assume one_key "one key at a time" belief start implies not quit
fact idle_permit of mode @6 mode == HALT implies not permit
invariant run_has_permit @7 mode == RUN implies permit
never halted_with_permit @8 mode == HALT and permit
possible waiting @8 mode == IDLE and permit
reach modes of mode @9 true
recover home of mode @10 to IDLE avoiding OFF except OFF, END
"""
KNOWN = 'known k @2 severity low cause "c" choice "c" ties of mode {} from IDLE take END over RUN\n'
NO_ASSUMPTION = ('assume one_key "one key at a time" belief start implies not quit', "")

FAULTS = {
    "priority IDLE RUN/END": NO_ASSUMPTION,
    "overlap IDLE RUN/END": NO_ASSUMPTION,
    "transition IDLE>RUN": ("start and permit", "start and not power"),
    "transition HALT>IDLE": ("[4] @1 stop", "[4] @1 stop and not stop"),
    "transition IDLE>END": ("start implies not quit", "not quit"),
    "condition RUN>HALT [6]": ("[6] @1 late and not busy", "[6] @1 late and not power"),
    "condition [6]": ("if [4] [6]", "if [4]"),
    "reachable END": ("p2 -> END if [5]", "p3 -> HALT if [5]"),
    "way_out END": ("final END @2.1", ""),
    "way_out HALT": ("final END", "final END, HALT"),
    "assumptions consistent": ("fact idle", "assume other @1 start and quit\nfact idle"),
    "assumption one_key": ("start implies not quit", "start or not start"),
    "assumption other": ("fact idle", "assume other @1 start and quit implies stop\nfact idle"),
    "next_cycle": ("fact idle", "assume other @1 not permit\nfact idle"),
    "complete by_mode text": ("| text  | R   | R         | A   | R    | R   |", ""),
    "unambiguous by_mode": ("wait if late and not busy", "wait if late"),
    "exception by_mode [2]": ("wait if late and not busy", "wait if late and busy"),
    "exception by_mode [1]": ("drop if busy", "take if busy"),
    "accepted acceptance text": ("| R         | A   |", "| R         | R   |"),
    "fact idle_permit": ("when mode != RUN", "when mode == OFF"),
    "invariant run_has_permit with ties open": ("when mode != RUN", ""),
    "invariant run_has_permit with ties chosen": ("start and permit", "start"),
    "premise run_has_permit": ("mode == RUN implies", "mode == END and permit implies"),
    "never halted_with_permit": ("| A   | R    | R   |", "| A   | A    | R   |"),
    "possible waiting": ("start and permit", "permit and not quit"),
    "reach modes RUN": ("| A [1] [2] |", "| R [2] |"),
    "reach modes END": ("@9 true", "@9 mode != END"),
    "recover home HALT": ("p2 -> IDLE if [4]", ""),
    "stale k": ("cycle run", KNOWN.format("") + "cycle run"),
}


def checks_of(text):
    return {check.name: check for check in prove(load_text(text)).checks}


def test_the_sound_spec_passes_and_names_its_assumption():
    checks = checks_of(SOUND)
    assert [name for name, check in checks.items() if check.fails] == []
    assert {n: c.assumptions for n, c in checks.items() if c.verdict != "proved"} == {
        "priority IDLE RUN/END": ("one_key",)
    }
    assert [step.changes["mode"] for step in checks["reachable HALT"].trace] == [
        "IDLE",
        "RUN",
        "HALT",
    ]


@pytest.mark.parametrize("name", FAULTS)
def test_a_seeded_fault_is_refuted(cli, tmp_path, name):
    old, new = FAULTS[name]
    assert old in SOUND
    (tmp_path / "faulty.etcs").write_text(SOUND.replace(old, new, 1))
    run = cli("prove", "--srs", "faulty.etcs", "--format", "json")
    check = next(check for check in json.loads(run.out)["checks"] if check["name"] == name)
    assert (run.status, check["verdict"], check["known"]) == (1, "refuted", False)


def test_a_witness_is_minimal_and_a_trace_is_shortest():
    checks = checks_of(SOUND.replace(*NO_ASSUMPTION))
    assert checks["priority IDLE RUN/END"].witness == {
        "mode": "IDLE",
        "start": True,
        "permit": True,
        "quit": True,
    }
    trace = checks["overlap IDLE RUN/END"].trace
    assert [step.inputs for step in trace] == [
        {},
        {"start": True, "quit": True, "received(order)": True},
    ]


@pytest.mark.parametrize(("cause", "known"), [("", "k"), ("when quit", "k"), ("when busy", "")])
def test_a_known_finding_covers_only_its_own_cause(cause, known):
    check = checks_of(SOUND.replace(*NO_ASSUMPTION) + KNOWN.format(cause))["priority IDLE RUN/END"]
    assert (check.verdict, check.known, check.fails) == ("refuted", known, not known)


def test_an_invariant_is_checked_with_ties_open_and_chosen():
    claim = "invariant quits @7 previous mode == IDLE and quit and power implies mode == END\n"
    checks = checks_of(SOUND.replace(*NO_ASSUMPTION) + KNOWN.format("") + claim)
    assert checks["invariant quits with ties open"].verdict == "refuted"
    assert checks["invariant quits with ties chosen"].verdict == "proved"


def test_what_rests_on_a_false_fact_is_not_proved():
    text = SOUND.replace(*NO_ASSUMPTION).replace(
        "mode == HALT implies not permit", "not (permit and quit)"
    )
    checks = checks_of(text)
    assert checks["fact idle_permit"].verdict == "refuted"
    assert checks["priority IDLE RUN/END"].verdict == "unknown"


COUNTER = """enum Mode {{ A, B }}\ninput go : bool\ninput level : speed
condition [1] @1 go and level > 3 m/s
machine mode : Mode = A @2 final B @2 from A p1 -> B if [1]
{states}step shift @3\n{shifts} set s0 to {first}\ncycle run shift, mode
invariant last_stays_false @4 not s9
"""


@pytest.mark.parametrize(
    ("first", "verdict", "cycles"), [("s0", "proved", 0), ("go", "refuted", 10)]
)
def test_an_invariant_that_needs_a_lemma_or_a_long_run(first, verdict, cycles):
    states = "".join(f"state s{n} : bool = false\n" for n in range(10))
    shifts = "".join(f" set s{n} to s{n - 1}\n" for n in range(9, 0, -1))
    check = checks_of(COUNTER.format(states=states, shifts=shifts, first=first))[
        "invariant last_stays_false with ties open"
    ]
    assert (check.verdict, len(check.trace or ())) == (verdict, cycles)


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(solver.Solver, "check", lambda self, literals=(): "unknown")
    report = prove(load_text(SOUND))
    decided = {check.kind for check in report.checks if check.verdict != "unknown"}
    assert not report.passed
    # These need no solver: a table's cells are counted, the start is reached, END has no exit.
    assert decided == {"complete", "reachable", "way_out"}


def _die(spec, evidence):
    os._exit(1)


def test_a_job_whose_process_dies_is_unknown(monkeypatch):
    monkeypatch.setattr(jobs, "SILENCE_LIMIT_S", 0.2)
    doomed = [jobs.Job(title, ("1",), _die) for title in ("first", "second")]
    results = dict(jobs.run_jobs(load_text(SOUND), doomed, with_evidence=False, workers=2))
    assert [results[index][0][0].verdict for index in (0, 1)] == ["unknown", "unknown"]
