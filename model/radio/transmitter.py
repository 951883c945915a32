"""Sends what the functions have drafted, once the cycle has run."""

from typing import Any

from etcs.model.codec.encoder import write_telegram
from etcs.model.codec.records import Telegram
from etcs.model.codec.translation import to_older
from etcs.model.contract import IntegrityEvent, Level
from etcs.model.modes.levels import Levels
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Outputs, RadioEvent
from etcs.model.onboard.message import Message
from etcs.model.radio import contents, integrity
from etcs.model.radio.clock import Clock
from etcs.model.radio.session import Draft, Link, Session
from etcs.model.radio.sessions import Sessions

_POSITION_REPORT = 0
_LEVEL_2, _FORMER_LEVEL_3 = 3, 4  # M_LEVEL and M_LEVELTR before version 3.0


class Transmitter(Function):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._sessions, self._clock = board[Sessions], Clock(board.standard)

    def show(self, outputs: Outputs) -> None:
        """A report thus shows the consequences of what caused it (3.6.5.1.4.1, 3.6.5.1.6)."""
        sessions = self._sessions
        for session in sessions.all:
            if session.outbox:
                for draft in session.outbox:
                    self._send(session, draft)
                session.outbox.clear()
            if session.link is Link.down:
                sessions.call(session)
        if sessions.requests:
            outputs.radio, sessions.requests = tuple(sessions.requests), []

    def _send(self, session: Session, draft: Draft) -> None:
        """While the connection is lost, a message counts as sent (3.5.4.5)."""
        board, contact = self.board, session.contact
        if (message := self._compose(session, draft)) is None:
            return
        layout = message.header.LAYOUT
        text = f"message {layout.number} to {contact}: {layout.title}"
        data = write_telegram(board.standard.language, message, allow_spare=True).user_data
        if session.link == Link.up:
            self._sessions.requests.append(RadioEvent("data", contact.peer, data, contact.medium))
        else:
            text += " (lost, for want of a connection)"
        board.log("sent", text, layout.clause, message=layout.number, hex=data.hex())

    def _compose(self, session: Session, draft: Draft) -> Telegram | None:
        """In the peer's version (6.6.3.4.4, 6.6.5.3.6, 6.6.5.4.5, 6.6.5.5.5, 6.6.5.6.2)."""
        board, language = self.board, self.board.standard.language
        session.stamps.pop(draft.name, None)
        session.stamps[draft.name] = stamp = self._clock.stamp(board.time)
        values = {"T_TRAIN": stamp, "NID_ENGINE": board.equipment.nid_engine, **draft.values}
        header, packets = getattr(board.standard.messages, draft.name).of(values), draft.packets
        if any(_POSITION_REPORT in choice for choice in header.LAYOUT.required):
            consist = draft.name == "ManoeuvreRequest"
            packets = (contents.position_report(board, session, consist), *packets)
            integrity.note(board, session, IntegrityEvent.confirmation_sent)
        message = Telegram(header, packets, language.newest.version)
        version = (language.dialect(session.version or "") or language.newest).version
        if version == message.version:
            return message
        return to_older(language, message, version, self._known())

    def _known(self) -> dict[str, Any]:
        """What the translations of chapter 6 take from the on-board's own state."""
        board, standard = self.board, self.board.standard
        numbers = board.equipment.telephone_numbers
        known: dict[str, Any] = {
            "NID_OPERATIONAL": contents.running_number(board),
            "numbers": [contents.coded_digits(standard, "NID_RADIO", each) for each in numbers],
        }
        order = board[Levels].last_order
        if board.level == Level.L2 and order and _prefers_former_level_3(order):
            known["M_LEVEL"] = _FORMER_LEVEL_3
        return known


def _prefers_former_level_3(order: Message) -> bool:
    """Whether the order ranked it above level 2: translation [1b] of 6.6.3.4.5."""
    tables = (getattr(packet, "levels", ()) for packet in order.notes.untranslated)
    codes = [each.M_LEVELTR for table in tables for each in table]
    return next((code for code in codes if code >= _LEVEL_2), None) == _FORMER_LEVEL_3
