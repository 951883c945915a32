"""Has cvc5 decide the exported obligations again."""

from collections.abc import Sequence

from etcs.proofs.evidence import Obligation
from etcs.proofs.results import Check, Verdict
from etcs.support.diagnostics import input_error
from etcs.support.progress import Progress, unshown
from etcs.support.workers import results_in_order

TIME_LIMIT_MS = 300_000
# cvc5's own defaults take minutes over an unrolled cycle, which is plain SAT.
_FOR_CIRCUITS = {
    "incremental": "false",
    "decision": "internal",
    "simplification": "none",
    "static-learning": "false",
}


def cvc5_version() -> str:
    """The name and version of cvc5. Raises InputError if it is not installed."""
    try:
        import cvc5
    except ImportError:
        hint = "install the project with its extra: pip install '.[cross-check]'"
        raise input_error("--cross-check", "option", "cvc5 is not installed", hint) from None
    return f"cvc5 {cvc5.__version__}"


def decide(text: str) -> str:
    """cvc5's answer to an SMT-LIB script: sat, unsat or unknown."""
    import cvc5

    manager = cvc5.TermManager()
    solver = cvc5.Solver(manager)
    solver.setOption("tlimit-per", str(TIME_LIMIT_MS))
    if " Real)" not in text:
        for option, value in _FOR_CIRCUITS.items():
            solver.setOption(option, value)
    symbols = cvc5.SymbolManager(manager)
    parser = cvc5.InputParser(solver, symbols)
    # Without the expected answer, which cvc5 would otherwise abort on if it disagrees.
    script = "\n".join(
        line for line in text.split("\n") if not line.startswith("(set-info :status")
    )
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    answer = ""
    try:
        while not (command := parser.nextCommand()).isNull():
            answer = command.invoke(solver, symbols).strip() or answer
    except RuntimeError:
        return "unknown"
    return answer if answer in ("sat", "unsat") else "unknown"


def cross_check(
    obligations: Sequence[Obligation],
    workers: int = 1,
    progress: Progress | None = None,
) -> list[Check]:
    """One check if cvc5 agrees throughout; otherwise one for each obligation where it does not."""
    solver = cvc5_version()
    decided = [obligation for obligation in obligations if obligation.status != "unknown"]
    scripts = [obligation.text for obligation in decided]
    answers = results_in_order(decide, scripts, workers, progress or unshown, isolated=True)
    checks = [
        Check(
            name=f"cross_check {obligation.name}",
            kind="cross_check",
            table="",
            title=f"{solver} agrees on: {obligation.name}",
            verdict=Verdict.UNKNOWN,
            reason=f"z3 says {obligation.status}, and cvc5 says {answer}.",
        )
        for obligation, answer in zip(decided, answers, strict=True)
        if answer != obligation.status
    ]
    title = f"{solver} agrees with z3 on all {len(decided)} obligations"
    return checks or [
        Check(name="cross_check", kind="cross_check", table="", title=title, verdict=Verdict.PROVED)
    ]
