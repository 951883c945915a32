"""What the hand-written engine supplies to a spec's formulas, and what it asks of them.

`etcs.model.braking.contract` states the same in types.
"""

from dataclasses import dataclass, field
from enum import Flag, auto

from etcs.spec.language.specification import Spec


class Reads(Flag):
    """What a value depends on, besides the train and the national values."""

    TRAIN = 0
    TARGET = auto()
    MOMENT = auto()
    BOTH = TARGET | MOMENT


# Any other input belongs to the train.
SUPPLIED = dict.fromkeys(
    [
        "target_kind",
        "d_target",
        "V_target",
        "speed_decrease",
        "d_EBD",
        "V_EBD",
        "d_SBD",
        "V_SBD",
        "d_GUI",
        "V_GUI",
        "least_A_brake_safe",
        "most_A_safe",
        "least_A_brake_service",
        "most_A_expected",
        "slippery_from",
    ],
    Reads.TARGET,
) | dict.fromkeys(
    [
        "V_est",
        "V_ura",
        "A_est",
        "d_estfront",
        "d_maxsafefront",
        "d_minsafefront",
        "V_MRSP",
        "V_release",
        "d_trip",
        "trips_by_antenna",
        "d_reference",
        "Q_locacc_refBG",
        "L_train_doubt",
        "p_pipe",
        "p_reference",
        "Q_feedback_active",
        "Q_Tbslocked",
        "passed_I",
        "passed_P",
        "passed_W",
        "passed_SBI",
        "passed_EBI",
        "left_TSM",
        "indication_reached",
        "release_start_reached",
        "MRDT_removed",
        "targets_updated",
        "V_MRSP_updated",
        "V_MRDT",
        "selected_before",
    ],
    Reads.MOMENT,
)

# The first parameter of each is the speed, and the steps in it bound the arcs of the curves.
STEPPED = ("A_brake_safe", "A_brake_service", "A_brake_normal_service", "A_normal_service")

# If the spec has this formula, a record is written out once for each of its values.
SPLIT = "is_EOA"


@dataclass(frozen=True)
class ResultRecord:
    """A method that computes several formulas in one pass, and returns them by field."""

    method: str
    name: str
    summary: str
    reads: Reads
    fields: dict[str, str]
    machine: str = ""


@dataclass(frozen=True)
class Part:
    """Formulas that go together. A spec has the part if it declares `marker`.

    `formulas` lists `name/arity` by the most that each may read. `inputs` are those that
    the engine cannot do without.
    """

    marker: str
    formulas: dict[Reads, str] = field(default_factory=dict)
    constants: str = ""
    records: tuple[ResultRecord, ...] = ()
    inputs: str = ""

    def signatures(self) -> dict[str, tuple[Reads, int]]:
        """For each formula, the most that it may read and its number of parameters."""
        entries = ((r, e.partition("/")) for r, text in self.formulas.items() for e in text.split())
        return {name: (reads, int(arity or 0)) for reads, (name, _, arity) in entries}


def _same(names: str) -> dict[str, str]:
    return {name: name for name in names.split()}


def _row(method: str, kind: str, reads: Reads) -> ResultRecord:
    commands = [f"{verb}_{to}" for verb in ("triggers", "revokes") for to in ("TCO", "SB", "EB")]
    summary = f"The conditions that hold in {kind}, and what they do to the commands."
    fields = {command: f"{kind}_{command}" for command in commands}
    return ResultRecord(
        f"{method}_row", f"{method.title()}Row", summary, reads, fields, f"{method}_status"
    )


LIMITS = ResultRecord(
    "limits",
    "Limits",
    "Where the target's limits lie for the estimated speed.",
    Reads.BOTH,
    _same("d_EBI_or_SBD d_SBI d_W d_P d_I"),
)
_SIGHT = ResultRecord(
    "sight",
    "Sight",
    "Which of the target's limits are passed, and the speeds that it would display.",
    Reads.BOTH,
    _same(
        "beyond_I beyond_P beyond_W beyond_SBI beyond_EBI target_starts_TSM may_be_displayed "
        "V_P_shown V_SBI_shown V_EBI_plotted"
    ),
)
_TYPES = ResultRecord(
    "monitoring_row", "MonitoringRow", "The conditions of Table 16.", Reads.MOMENT, {}, "monitoring"
)

PARTS = {
    "curves": Part(
        "d_EBD",
        {
            Reads.TRAIN: "A_brake_safe/2 A_brake_service/2 A_brake_normal_service/2 A_safe/3 "
            "A_expected/2 A_normal_service/3 f41/1 dV_ebi/1 dV_sbi/1 dV_warning/1 "
            "L_conversion_max T_reference_sb interface_allowed/2 status_selects/4",
            Reads.TARGET: "V_EBD_at_target d_GUI_foot_plain d_I_steady/1 is_target",
            Reads.MOMENT: "d_tripEOA/1 D_release_area",
            Reads.BOTH: "d_front release_speed_fits/2",
        },
        "V_conversion_max lambda_min lambda_max",
        (LIMITS,),
        "L_TRAIN V_MAXTRAIN V_NVREL Q_NVGUIPERM Q_NVLOCACC target_kind d_target V_target "
        "speed_decrease V_est V_ura A_est d_estfront d_maxsafefront d_minsafefront d_trip",
    ),
    "permitted_braking_distance": Part("PBD_fits", {Reads.TARGET: "PBD_fits/2"}, "V_PBD_step"),
    "balise_trip": Part("trips_at_balise", {Reads.MOMENT: "trips_at_balise/2"}),
    "perturbation": Part("d_MAR", {Reads.MOMENT: "d_MAR/2"}),
    "preindication": Part("d_preindication", {Reads.TRAIN: "d_preindication/2"}),
    "supervision": Part(
        "target_status",
        {
            Reads.TRAIN: "feedback_available service_brake_available adhesion_rule T_horizon "
            "p_main/1 p_is_stable/2 p_adapted/2",
            Reads.MOMENT: "feedback_locks feedback_starts feedback_share V_horizon/1 "
            "V_SBI_ceiling shows_time_to_indication/1 overruns/1",
            Reads.BOTH: "is_supervised gives_indication starts_TSM/1 replaces_MRDT holds_display "
            "D_to_indication D_target_shown d_P_target",
        },
        "T_p_stable T_p_adapt",
        (
            _SIGHT,
            _row("ceiling", "CSM", Reads.MOMENT),
            _row("target", "TSM", Reads.BOTH),
            _row("release", "RSM", Reads.MOMENT),
            _TYPES,
        ),
        "service_brake_interface traction_cut_off_interface V_MRSP V_release p_pipe p_reference "
        "Q_feedback_active Q_Tbslocked passed_I passed_P passed_W passed_SBI passed_EBI left_TSM "
        "indication_reached release_start_reached MRDT_removed targets_updated V_MRSP_updated "
        "V_MRDT selected_before",
    ),
}


def has_braking(spec: Spec) -> bool:
    """Whether the spec has speed and distance monitoring (3.13)."""
    return "d_EBD" in spec.variables and "target_kind" in spec.variables


def parts_of(spec: Spec) -> dict[str, Part]:
    """The groups of braking formulas that the spec declares, by name."""
    declared = spec.variables.keys() | spec.definitions.keys()
    return {name: part for name, part in PARTS.items() if part.marker in declared}
