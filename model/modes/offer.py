"""Whether the DMI offers an action at this moment, and if not, why."""

from copy import copy

from etcs.model.contract import Dmi, Level, Mode, Signals
from etcs.model.modes.actions import Button
from etcs.model.onboard.board import Board

Refusal = tuple[str, str]
"""The reason and its clause."""


def slow_for_override(board: Board) -> bool:
    """5.8.2.1"""
    position = board.position
    return position.standstill or position.speed <= board.national.V_NVALLOWOVTRP


def refusal(board: Board, button: Button) -> Refusal | None:
    """Isolation is always offered (4.7.2.1.1), anything else on conditions (4.7.2.1.2)."""
    item = button.item
    if item == Dmi.select_isolation:
        return None
    if not board.inputs.powered or board.mode in (Mode.NP, Mode.SF, Mode.IS):  # 4.5.1.4
        return "the on-board is not in service", "4.7.2"
    if board.inputs.cab is None:  # 4.4.7.1.4, 4.4.13.1.6
        return "the desk is closed", "4.4.13.1.6" if board.mode == Mode.TR else "4.4.7.1.4"
    if item and not board.offered(item):
        return f"{board.mode} does not offer it", "4.7.2"
    return _nothing_to_acknowledge(board, button) or _not_now(board, button)


def _nothing_to_acknowledge(board: Board, button: Button) -> Refusal | None:
    if button.request and button.request not in board.signals.requested:
        return "it is not requested", "5.3.2.4"
    if button.reasons and board.signals.braking.isdisjoint(button.reasons):
        return "no such brake is commanded", "3.14.1.8"
    if button.reasons and not board.position.standstill:
        return "the train is moving", "3.14.1.9"
    return None


def _not_now(board: Board, button: Button) -> Refusal | None:
    signals, rules, item = board.signals, board.standard.rules, button.item
    if item is None:
        return None
    if not board.position.standstill and rules.needs_standstill(signals, item):
        return "the train is moving", "4.7.2.1.2"
    if button.opens and board.mode == Mode.SB:
        offered = rules.awaits_selection(signals)
    else:
        offered = rules.step_offers(signals, item)
    if offered:
        return _not_permitted(board, item)
    if board.mode == Mode.PT:
        return f"the trip procedure is at {signals.trip}", "5.11.2.2"
    return f"Start of Mission is at {signals.start_of_mission}", "5.4.3.2"


def _not_permitted(board: Board, item: Dmi) -> Refusal | None:
    signals, rules = board.signals, board.standard.rules
    match item:
        case Dmi.select_start if not rules.start_permitted(signals):
            if board.mode == Mode.SR:
                return "no session with an RBC is open in level 2", "4.4.11.1.6"
            return "Train Data is not valid, or the RBC has yet to answer", "5.4.5.3"
        case Dmi.select_override if not slow_for_override(board):
            return "the train is too fast", "5.8.2.1"
        case Dmi.select_override if not rules.override_permitted(_at_next_cycle(signals)):
            return "the level, the Train Data or the running number rules it out", "5.8.2.1"
        case Dmi.select_nl if not board.inputs.non_leading_permitted:
            return "the train does not permit Non Leading", "4.4.15.1.1.2"
        case Dmi.select_sm if not rules.manoeuvre_permitted(signals):
            return "it needs level 2, a position, the consist length and no handover", "4.4.21.1.3"
        case Dmi.select_sm if board.version.x == 1:
            return "system version 1 has no Supervised Manoeuvre", "6.6.2.3.7"
        case Dmi.select_sm if board.rbc_version in ("2.0", "2.1", "2.2"):
            return "the RBC's system version has no Supervised Manoeuvre", "6.6.4.3.1"
        case Dmi.select_sh | Dmi.select_sm if board.level == Level.L2 and not signals.session_open:
            return "no session with an RBC is open", "5.3.2.4"
        case Dmi.enter_rbc_contact if board.level != Level.L2:
            return "the level is not 2", "3.18.4.3.2"
    return None


def _at_next_cycle(signals: Signals) -> Signals:
    """What is current now will then be `previous`."""
    ahead = copy(signals)
    ahead.previous_level, ahead.previous_status = signals.level, signals.status
    return ahead
