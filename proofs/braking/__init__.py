"""Checks of the theorems, and of the machines that the cycle does not run: those of 3.13.10."""

from etcs.proofs.braking.statuses import check_machines, machines_of
from etcs.proofs.braking.theorems import check_theorems
from etcs.proofs.jobs import Job
from etcs.spec.language.specification import Spec

THEOREM_LIMITS = (
    "Theorems are proved over the real numbers, for every braking curve and whatever a division or "
    "a square root gives. That none divides by zero, and the rounding of floats, are only tested.",
    "The arcs of the braking curves, the search for targets and the calculated release speed are "
    "hand-written geometry. They are tested, not proved.",
)
MACHINE_LIMITS = (
    "The tables of 3.13.10 are checked for one target and one cycle at a time. How several targets "
    "combine, and the choice of the displayed target, are only tested.",
)


def jobs(spec: Spec) -> list[Job]:
    """The jobs that check the supervision statuses and the braking theorems."""
    found = []
    if machines := machines_of(spec):
        tables = tuple(machine.clause for machine in machines)
        found.append(Job("supervision statuses", tables, check_machines, limits=MACHINE_LIMITS))
    if theorems := spec.claims_of("theorem"):
        tables = tuple(dict.fromkeys(theorem.clause for theorem in theorems))
        found.append(Job("theorems", tables, check_theorems, limits=THEOREM_LIMITS))
    return found
