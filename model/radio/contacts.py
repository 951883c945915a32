"""The radio data, and the reasons for establishing a session with an RBC (3.5.3.4, 3.18.4.3)."""

import re
from collections.abc import Mapping
from typing import Any

from etcs.model.codec.records import Packet
from etcs.model.modes.desk import Desk
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.names import (
    Data,
    Dmi,
    Level,
    Mode,
    Sensed,
    StartOfMission,
    Status,
    Task,
    packets,
)
from etcs.model.onboard.standard import Standard
from etcs.model.onboard.start import Start
from etcs.model.radio import contents
from etcs.model.radio.networks import BOTH, FRMCS, GSMR, Networks
from etcs.model.radio.notices import notify
from etcs.model.radio.session import SHORT_NUMBER, UNKNOWN_RBC, Contact
from etcs.model.radio.sessions import Sessions

Values = Mapping[str, Any]


def number_in(standard: Standard, packet: Packet) -> str:
    """An order may ask for the short number (3.5.3.15). One for FRMCS has no number."""
    raw, variable = getattr(packet, "NID_RADIO", None), standard.variable("NID_RADIO")
    return "" if raw is None else variable.digits(raw) or SHORT_NUMBER


def _session_orders(message: Message, taken: bool) -> list[Any]:
    find = message.taken if taken else message.find
    return [*find(packets.SessionManagement), *find(packets.SessionManagementFrmcs)]


class Contacts(Function):
    """`contact` is the one stored RBC contact (3.18.4.3.1). Its status is the spec's."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.contact: Contact | None = None
        self.chosen: Contact | None = None
        """What the driver has last selected."""
        self._sessions, self._networks = board[Sessions], board[Networks]
        self._entered: list[str] = []
        self._inputs: list[str] = []
        self._in_hole = False

    def start(self, start: Start) -> None:
        desk = self.board[Desk]
        desk.handle("enter_rbc_contact", self._enter_contact)
        desk.handle("enter_radio_network", self._enter_network)
        desk.handle("select_one_radio", self._select_one_radio)
        desk.handle("decline_one_radio", self._decline_one_radio)
        if start.rbc:
            self.contact = Contact(start.rbc, SHORT_NUMBER)
            status = Status.invalid if start.mode == Mode.NP else Status.valid
            self.board.signals.status[Data.rbc_contact] = status
        if self.contact and start.mode != Mode.NP:
            self._sessions.resume(self.contact, start.system_version)

    def call(self, clause: str, **options: Any) -> bool:
        """Establish a session with the stored RBC, if its contact is valid and a network there."""
        if not (self.contact and self.board.stored(Data.rbc_contact) and self._networks.ready):
            return False
        self._sessions.establish(self.contact, clause, **options)
        return True

    def may_call(self, contact: Contact) -> bool:
        """An order leads to no request for a connection without a network (3.5.6.7)."""
        networks = self._networks
        if networks.ready and any(map(networks.registered, networks.systems_for(contact))):
            return True
        self.board.log("radio", f"{contact} is not called, for want of a network", "3.5.6.7")
        return False

    def named(self, order: Any) -> Contact | None:
        """The RBC of an order, which may be the last known one (3.5.3.13)."""
        standard = self.board.standard
        if contents.code(standard, "NID_RBC", "last known RBC") == order.NID_RBC:
            return self.contact
        return Contact((order.NID_C, order.NID_RBC), number_in(standard, order))

    def concerns_us(self, order: Any) -> bool:
        """An order says whether it is also for a sleeping engine (3.5.2.6.1, 4.4.6.1.10)."""
        return self.board.mode != Mode.SL or bool(order.Q_SLEEPSESSION)

    # The driver

    def _enter_contact(self, values: Values) -> str | None:
        """The three options of step S3 (3.18.4.3.2). The short number stands alone (3.5.3.11)."""
        networks = self._networks
        if self.board.level != Level.L2:
            return "the level is not 2"
        if not networks.ready:
            return "the radio network is not registered"
        if values.get("short"):
            if networks.kind == FRMCS or not networks.registered(GSMR):
                return "the short number needs GSM-R"
            chosen: Contact | str | None = Contact(UNKNOWN_RBC, SHORT_NUMBER)
        else:
            chosen = self._typed(values) if "rbc" in values else self.contact
        if not isinstance(chosen, Contact):
            return chosen or "no RBC contact is stored"
        self.chosen = chosen
        self.contact = None if chosen.peer == UNKNOWN_RBC else chosen
        self._entered.append("enters_rbc_contact")
        return None

    def _typed(self, values: Values) -> Contact | str:
        """The ranges are those of the variables (3.18.4.3.5)."""
        variable, peer = self.board.standard.variable, values["rbc"]
        highest = (variable("NID_C").mask, variable("NID_RBC").runs[0].high)
        whole = isinstance(peer, tuple | list) and [type(part) for part in peer] == [int, int]
        if not whole or not all(0 <= n <= most for n, most in zip(peer, highest, strict=True)):
            return "the RBC is not a pair of NID_C and NID_RBC"
        if self._networks.needed() == (FRMCS,):
            return Contact(tuple(peer))
        number = str(values.get("number", ""))
        if not self._fits("NID_RADIO", number):
            return "the telephone number is missing, too long or not made of digits"
        return Contact(tuple(peer), number)

    def _fits(self, name: str, digits: str) -> bool:
        most = self.board.standard.variable(name).width // 4
        return re.fullmatch(f"[0-9]{{1,{most}}}", digits) is not None

    def _enter_network(self, values: Values) -> str | None:
        """A new type or GSM-R network (3.18.4.3.6), from those on offer (3.18.4.3.6.2)."""
        networks, offered = self._networks, self.board.inputs.gsmr_networks
        kind = values.get("type", networks.kind)
        network = str(values["network"]) if "network" in values else None
        if kind not in (FRMCS, BOTH, GSMR):
            return f"the type of network is none of {FRMCS}, {BOTH} and {GSMR}"
        if network is not None:
            if kind == FRMCS or not networks.terminals:
                return "there is no GSM-R network to choose"
            if not self._fits("NID_MN", network) or (offered and network not in offered):
                return "that GSM-R network is not on offer"
        self._change_network(kind, network, none_found=network is not None and offered == ())
        return None

    def _change_network(self, kind: str, network: str | None, none_found: bool) -> None:
        """Sessions end (3.18.4.3.6.1), and the contact is in doubt (3.18.4.3.6.3)."""
        networks, before = self._networks, (self._networks.kind, self._networks.network)
        if kind != networks.kind or network is not None:
            for session in self._sessions.all[:]:
                self._sessions.terminate(session, "3.18.4.3.6.1")
        networks.choose(kind, None if none_found else network, "3.18.4.3.6")
        if (networks.kind, networks.network) != before:
            self._entered.append("changes_radio_network")
        no_frmcs = FRMCS in networks.needed() and not networks.registered(FRMCS)
        if none_found or no_frmcs:
            self.tell_registration_failure((GSMR,) if none_found else (FRMCS,))
            if len(networks.needed()) == 1:
                self._entered.append("registration_fails")

    def tell_registration_failure(self, systems: tuple[str, ...] = ()) -> None:
        networks = self._networks
        for system in systems or (s for s in networks.needed() if not networks.registered(s)):
            text = f"{system} network registration failed"
            notify(self.board, Dmi.show_registration_failure, text, "5.4.3.2")

    def _select_one_radio(self, _: Values) -> str | None:
        """At S3 it leads to the question of S5, and there it is the answer (5.4.3.2)."""
        step, system = self.board.signals.start_of_mission, self._networks.one_left
        if system is None or step not in (StartOfMission.S3, StartOfMission.S5, StartOfMission.S0):
            return "there is no choice between one and two radio systems"
        if step == StartOfMission.S3:
            self.tell_registration_failure()
        else:
            self._networks.only = system
        self._entered.append("selects_one_radio")
        return None

    def _decline_one_radio(self, _: Values) -> str | None:
        if self.board.signals.start_of_mission != StartOfMission.S5:
            return "the driver is not asked"
        self._entered.append("declines_one_radio")
        return None

    # The cycle

    def update(self) -> None:
        board = self.board
        if self._entered or self._inputs:
            self._inputs, self._entered = self._entered, []
        for session in self._sessions.established:
            if self.contact is None and session is self._sessions.supervisor:
                self.contact = session.contact  # 3.18.4.3.4
        if board.in_radio_hole != self._in_hole:
            self._in_hole = board.in_radio_hole
            if not self._in_hole and board.level == Level.L2 and not self._sessions.supervisor:
                self._leave_hole()

    def _leave_hole(self) -> None:
        if self.board.active(Task.report_session) and self.board.mode != Mode.SH:
            self.call("3.5.3.4")

    def describe(self, message: Message, sensed: Sensed) -> None:
        """An order for a last known RBC that is not known is ignored (3.5.3.13.1)."""
        for order in _session_orders(message, taken=False):
            sensed.opens_session &= self.concerns_us(order) and self.named(order) is not None

    def sense(self, sensed: Sensed) -> None:
        for name in self._inputs:
            setattr(sensed, name, True)

    def take(self, message: Message) -> None:
        for order in _session_orders(message, taken=True):
            if (contact := self.named(order)) is None or not self.concerns_us(order):
                continue
            if order.Q_RBC:
                self._obey(contact)
            elif session := self._sessions.find(contact):
                self._sessions.terminate(session, "3.5.5.1")

    def _obey(self, contact: Contact) -> None:
        """While shunting, the contact is only stored (4.4.8.1.5.2, 4.4.20.1.12)."""
        self.contact = contact
        if self.board.mode not in (Mode.SH, Mode.PS) and self.may_call(contact):
            self._sessions.establish(contact, "3.5.3.4")

    def forget(self, data: Data) -> None:
        if data == Data.rbc_contact:
            self.contact = None

    def react(self) -> None:
        """Outside Start of Mission, the driver's choice is called at once (3.5.3.4)."""
        starting = self.board.signals.start_of_mission != StartOfMission.S0
        if "enters_rbc_contact" in self._inputs and self.chosen and not starting:
            self._sessions.establish(self.chosen, "3.5.3.4", timed=False)
            self.chosen = None
