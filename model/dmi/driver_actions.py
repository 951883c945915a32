"""What the driver can do on the DMI, and when each action is offered (4.7.2)."""

from copy import copy
from typing import NamedTuple

from etcs.model.contract import BrakeReason, Dmi, Level, Mode, Request, Sensed, Signals
from etcs.model.data.national_values import NationalValues
from etcs.model.data.system_version import OperatedVersion
from etcs.model.kernel.function import Component, Kernel


class Button(NamedTuple):
    """One action of the driver. `item` is its row in the table of 4.7.2."""

    item: Dmi | None
    request: Request | None = None
    reasons: tuple[BrakeReason, ...] = ()
    """The reasons for a brake command that the action acknowledges."""
    opens: str | None = None
    """The data entry that the action opens."""


# One acknowledgement serves for all the reasons of 3.14.1.5.
_MOVEMENT = (
    BrakeReason.roll_away,
    BrakeReason.wrong_direction,
    BrakeReason.standstill_supervision,
    BrakeReason.moved_in_data_entry,
    BrakeReason.moved_in_sr_entry,
)
MODE_ACKS = {
    Dmi.ack_sh: Request.SH,
    Dmi.ack_os: Request.OS,
    Dmi.ack_ls: Request.LS,
    Dmi.ack_sr: Request.SR,
    Dmi.ack_un: Request.UN,
    Dmi.ack_sn: Request.SN,
    Dmi.ack_rv: Request.RV,
}
_REQUESTS = MODE_ACKS | {Dmi.ack_level: Request.level_change, Dmi.ack_trip: Request.train_trip}
BRAKE_ACKS = {
    Dmi.ack_roll_away: BrakeReason.roll_away,
    Dmi.ack_wrong_direction: BrakeReason.wrong_direction,
    Dmi.ack_standstill: BrakeReason.standstill_supervision,
    Dmi.ack_pt_distance: BrakeReason.pt_distance,
    Dmi.ack_rv_distance: BrakeReason.rv_distance,
    Dmi.ack_train_data_change: BrakeReason.train_data_change,
}


def _button(item: Dmi) -> Button:
    reason = BRAKE_ACKS.get(item)
    reasons = () if reason is None else _MOVEMENT if reason in _MOVEMENT else (reason,)
    return Button(item, _REQUESTS.get(item), reasons)


BUTTONS: dict[str, Button] = {
    **{str(item): _button(item) for item in Dmi if not item.startswith("show_")},
    "select_train_data": Button(Dmi.enter_train_data, opens="train_data"),
    "select_level_entry": Button(Dmi.enter_level, opens="level"),
    "select_radio_entry": Button(Dmi.enter_rbc_contact, opens="radio"),
    "select_sr_limits": Button(Dmi.enter_sr_limits, opens="sr_limits"),
    "cancel_entry": Button(None),
    "decline_one_radio": Button(Dmi.select_one_radio),
    "ack_movement": Button(None, reasons=_MOVEMENT),
    "toggle_speed_info": Button(Dmi.show_permitted_speed),
    "toggle_tunnel_stopping": Button(None),
    "set_vbc": Button(Dmi.enter_vbc),
    "remove_vbc": Button(Dmi.enter_vbc),
    "show_position": Button(Dmi.show_geographical_position),
    "hide_position": Button(Dmi.show_geographical_position),
}
del BUTTONS[Dmi.enter_vbc]

# At S10 and S20 of Start of Mission, these entries are opened for the driver.
OPENERS: dict[str, str] = {
    Dmi.enter_train_data: "select_train_data",
    Dmi.enter_level: "select_level_entry",
    Dmi.enter_rbc_contact: "select_radio_entry",
}
SHORT_FORMS: dict[str, str] = {
    "start": Dmi.select_start,
    "override": Dmi.select_override,
    "shunting": Dmi.select_sh,
    "exit_shunting": Dmi.select_exit_sh,
    "ack_level_if_requested": Dmi.ack_level,
}
ACTION_NAMES = (*BUTTONS, *SHORT_FORMS, "ack_mode", "ack_brake")
_OUT_OF_SERVICE = (Mode.NP, Mode.SF, Mode.IS)

Refusal = tuple[str, str]
"""Why an action is refused, and the clause that says so."""


def sense_action(name: str, sensed: Sensed) -> None:
    """Set the spec's inputs for an action. Any other action is left to its handlers."""
    sensed.validates_train_data = name == Dmi.enter_train_data
    sensed.enters_driver_id = name == Dmi.enter_driver_id
    sensed.enters_running_number = name == Dmi.enter_running_number
    sensed.enters_level = name == Dmi.enter_level
    sensed.selects_start = name == Dmi.select_start
    sensed.selects_override = name == Dmi.select_override
    sensed.selects_sh = name == Dmi.select_sh
    sensed.selects_continue_sh = name == Dmi.select_continue_sh
    sensed.selects_exit_sh = name == Dmi.select_exit_sh
    sensed.selects_sm = name == Dmi.select_sm
    sensed.selects_exit_sm = name == Dmi.select_exit_sm
    sensed.selects_nl = name == Dmi.select_nl
    sensed.isolates = name == Dmi.select_isolation
    sensed.selects_ato_engage = name == Dmi.select_ato_engage
    sensed.selects_ato_disengage = name == Dmi.select_ato_disengage
    sensed.selects_train_data = name == "select_train_data"
    sensed.selects_level_entry = name == "select_level_entry"
    sensed.selects_radio_entry = name == "select_radio_entry"
    if request := BUTTONS[name].request:
        sensed.acknowledges.add(request)


class ActionAvailability(Component):
    """Decides whether the DMI offers an action in the present state."""

    def __init__(self, kernel: Kernel, national: NationalValues, version: OperatedVersion) -> None:
        super().__init__(kernel)
        self._national, self._version = national, version

    def slow_for_override(self) -> bool:
        """Whether the train is slow enough for the driver to select Override (5.8.2.1)."""
        return self.state.standstill or self.state.speed <= self._national.V_NVALLOWOVTRP

    def refusal(self, button: Button) -> Refusal | None:
        """Give the reason why an action is not offered at present, or None if it is offered.

        Isolation is always offered (4.7.2.1.1), and anything else on conditions (4.7.2.1.2).
        """
        item = button.item
        if item == Dmi.select_isolation:
            return None
        if not self.state.inputs.powered or self.state.mode in _OUT_OF_SERVICE:  # 4.5.1.4
            return "the on-board is not in service", "4.7.2"
        if self.state.inputs.cab is None:  # 4.4.7.1.4, 4.4.13.1.6
            return "the desk is closed", "4.4.13.1.6" if self.state.mode == Mode.TR else "4.4.7.1.4"
        if item and not self.state.offered(item):
            return f"{self.state.mode} does not offer it", "4.7.2"
        return self._nothing_to_acknowledge(button) or self._not_now(button)

    def _nothing_to_acknowledge(self, button: Button) -> Refusal | None:
        if button.request and button.request not in self.state.signals.requested:
            return "it is not requested", "5.3.2.4"
        if button.reasons and self.state.signals.braking.isdisjoint(button.reasons):
            return "no such brake is commanded", "3.14.1.8"
        if button.reasons and not self.state.standstill:
            return "the train is moving", "3.14.1.9"
        return None

    def _not_now(self, button: Button) -> Refusal | None:
        signals, rules, item = self.state.signals, self.standard.rules, button.item
        if item is None:
            return None
        if not self.state.standstill and rules.needs_standstill(signals, item):
            return "the train is moving", "4.7.2.1.2"
        if button.opens and self.state.mode == Mode.SB:
            offered = rules.awaits_selection(signals)
        else:
            offered = rules.step_offers(signals, item)
        if offered:
            return self._not_permitted(item)
        if self.state.mode == Mode.PT:
            return f"the trip procedure is at {signals.trip}", "5.11.2.2"
        return f"Start of Mission is at {signals.start_of_mission}", "5.4.3.2"

    def _not_permitted(self, item: Dmi) -> Refusal | None:
        signals, rules = self.state.signals, self.standard.rules
        match item:
            case Dmi.select_start if not rules.start_permitted(signals):
                if self.state.mode == Mode.SR:
                    return "no session with an RBC is open in level 2", "4.4.11.1.6"
                return "Train Data is not valid, or the RBC has yet to answer", "5.4.5.3"
            case Dmi.select_override if not self.slow_for_override():
                return "the train is too fast", "5.8.2.1"
            case Dmi.select_override if not rules.override_permitted(_at_next_cycle(signals)):
                return "the level, the Train Data or the running number rules it out", "5.8.2.1"
            case Dmi.select_nl if not self.state.inputs.non_leading_permitted:
                return "the train does not permit Non Leading", "4.4.15.1.1.2"
            case Dmi.select_sm if not rules.manoeuvre_permitted(signals):
                why = "it needs level 2, a position, the consist length and no handover"
                return why, "4.4.21.1.3"
            case Dmi.select_sm if self._version.x == 1:
                return "system version 1 has no Supervised Manoeuvre", "6.6.2.3.7"
            case Dmi.select_sm if self._version.of_rbc in ("2.0", "2.1", "2.2"):
                return "the RBC's system version has no Supervised Manoeuvre", "6.6.4.3.1"
            case Dmi.select_sh | Dmi.select_sm if (
                self.state.level == Level.L2 and not signals.session_open
            ):
                return "no session with an RBC is open", "5.3.2.4"
            case Dmi.enter_rbc_contact if self.state.level != Level.L2:
                return "the level is not 2", "3.18.4.3.2"
        return None


def _at_next_cycle(signals: Signals) -> Signals:
    """Give the signals as the next cycle sees them, with the level and status as `previous`."""
    ahead = copy(signals)
    ahead.previous_level, ahead.previous_status = signals.level, signals.status
    return ahead
