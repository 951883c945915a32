"""Concrete runs, made by the reference interpreter."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from etcs.proofs.composed.system import System
from etcs.proofs.premises import all_hold
from etcs.proofs.results import TraceStep
from etcs.proofs.solver import GaveUpError
from etcs.spec.language.cycle import Outcome
from etcs.spec.language.tree import Value


@dataclass(frozen=True)
class Run:
    """The cycles so far, and the last of them."""

    steps: tuple[TraceStep, ...]
    last: Outcome
    sequels: dict[frozenset[tuple[str, Value]], "Run"] = field(default_factory=dict, repr=False)

    @property
    def state(self) -> dict[str, Value]:
        return self.last.end


def resting_in(system: System, values: Mapping[str, Value]) -> Run:
    """A run of no cycles, from the initial state but for `values`."""
    state = {**system.interpreter.initial, **values}
    return Run((), Outcome(state, state))


def extended(
    system: System, run: Run, inputs: Mapping[str, Value], choices: Mapping[str, str]
) -> Run:
    """The run one cycle on. The inputs must satisfy the assumptions."""
    if (key := frozenset(inputs.items())) in run.sequels:
        return run.sequels[key]
    longer = _run_cycle(system, run, inputs, choices)
    if all(len(decision.tied) < 2 for decision in longer.last.decisions.values()):
        run.sequels[key] = longer  # without a tie, the choices make no difference
    return longer


def _run_cycle(
    system: System, run: Run, inputs: Mapping[str, Value], choices: Mapping[str, str]
) -> Run:
    spec, interpreter = system.spec, system.interpreter
    outcome = interpreter.run(run.state, inputs, choices)
    if not all_hold(spec, (spec.claims[name] for name in system.assumptions), outcome.start):
        raise GaveUpError("z3's trace breaks an assumption when it is replayed")
    moves = []
    for name, decision in outcome.decisions.items():
        if (taken := decision.taken) is None:
            continue
        machine = spec.machines[name]
        held = (
            c for c in taken.conditions if c in decision.holding and machine.conditions[c].numbered
        )
        moves.append((name, taken.source, taken.target, tuple(held)))
    changes = {
        key: outcome.end[key]
        for key in interpreter.initial
        if outcome.end[key] != run.state[key] and key not in interpreter.quiet
    }
    return Run((*run.steps, TraceStep(dict(inputs), changes, tuple(moves))), outcome)
