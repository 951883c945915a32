"""Checks of each machine of the cycle on its own."""

from collections.abc import Iterator
from functools import partial

from etcs.proofs.evidence import Evidence
from etcs.proofs.jobs import Job
from etcs.proofs.machine.assumptions import check_assumptions
from etcs.proofs.machine.guards import IsolatedMachine
from etcs.proofs.machine.liveness import check_liveness
from etcs.proofs.machine.priority import check_priorities
from etcs.proofs.results import Check
from etcs.spec.language.specification import Spec

LIMITS = (
    "The conditions are a reading of the standard's wording. The proofs are about that reading, "
    "so compare the spec lines with the standard before you rely on them.",
)


def jobs(spec: Spec) -> list[Job]:
    """A job for each machine of the cycle, the main machine first."""
    machines = [spec.machines[name] for name in spec.order if name in spec.machines]
    machines.sort(key=lambda machine: machine is not spec.main_machine)
    return [
        Job(machine.name, (machine.clause,), partial(_run, machine.name), int(index == 0), LIMITS)
        for index, machine in enumerate(machines)
    ]


def _run(name: str, spec: Spec, evidence: Evidence) -> Iterator[Check]:
    moment = IsolatedMachine(spec, spec.machines[name], evidence)
    yield from check_priorities(moment)
    yield from check_liveness(moment)
    if moment.machine is spec.main_machine:
        yield from check_assumptions(spec, moment.machine, evidence)
