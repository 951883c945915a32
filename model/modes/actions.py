"""What the driver can do on the DMI (4.7.2), and which of the spec's inputs each action sets."""

from typing import NamedTuple

from etcs.model.contract import BrakeReason, Dmi, Request


class Button(NamedTuple):
    """`item` is its row of 4.7.2. An action with no `signal` is left to its handlers."""

    item: Dmi | None
    signal: str | None = None
    request: Request | None = None
    reasons: tuple[BrakeReason, ...] = ()
    """It acknowledges a brake command for these reasons."""
    opens: str | None = None
    """It opens this entry."""


# One acknowledgement serves for all the reasons of 3.14.1.5.
_MOVEMENT = (
    BrakeReason.roll_away,
    BrakeReason.wrong_direction,
    BrakeReason.standstill_supervision,
    BrakeReason.moved_in_data_entry,
    BrakeReason.moved_in_sr_entry,
)
_SIGNALS = {
    Dmi.enter_train_data: "validates_train_data",
    Dmi.enter_driver_id: "enters_driver_id",
    Dmi.enter_running_number: "enters_running_number",
    Dmi.enter_level: "enters_level",
    Dmi.select_start: "selects_start",
    Dmi.select_override: "selects_override",
    Dmi.select_sh: "selects_sh",
    Dmi.select_continue_sh: "selects_continue_sh",
    Dmi.select_exit_sh: "selects_exit_sh",
    Dmi.select_sm: "selects_sm",
    Dmi.select_exit_sm: "selects_exit_sm",
    Dmi.select_nl: "selects_nl",
    Dmi.select_isolation: "isolates",
    Dmi.select_ato_engage: "selects_ato_engage",
    Dmi.select_ato_disengage: "selects_ato_disengage",
}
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
    return Button(item, _SIGNALS.get(item), _REQUESTS.get(item), reasons)


BUTTONS: dict[str, Button] = {
    **{str(item): _button(item) for item in Dmi if not item.startswith("show_")},
    "select_train_data": Button(Dmi.enter_train_data, "selects_train_data", opens="train_data"),
    "select_level_entry": Button(Dmi.enter_level, "selects_level_entry", opens="level"),
    "select_radio_entry": Button(Dmi.enter_rbc_contact, "selects_radio_entry", opens="radio"),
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
NAMES = (*BUTTONS, *SHORT_FORMS, "ack_mode", "ack_brake")
