"""The radio networks, and the terminals that register with them (3.5.6)."""

from typing import Literal, NamedTuple

from etcs.model.contract import Data, Mode, Sensed, Stage, StartOfMission, codes, packets
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message

FRMCS, GSMR, BOTH = "FRMCS", "GSM-R", "FRMCS+GSM-R"
_TYPES = {
    codes.Q_NETWORKTYPE.FRMCS: FRMCS,
    codes.Q_NETWORKTYPE.FRMCS_GSM_R: BOTH,
    codes.Q_NETWORKTYPE.GSM_R: GSMR,
}
_CHOOSING = (StartOfMission.S1, StartOfMission.S3, StartOfMission.S4)

Peer = tuple[int, int]
SHORT_NUMBER = "short"
UNKNOWN_RBC: Peer = (0, 16383)


class Contact(NamedTuple):
    """How to reach an RBC or RIU. One without a number is reached by FRMCS only."""

    peer: Peer
    number: str = ""
    medium: Literal["rbc", "riu"] = "rbc"

    def __str__(self) -> str:
        if self.peer == UNKNOWN_RBC:
            return "the RBC of the short number"
        return f"{self.medium.upper()} {self.peer[0]}/{self.peer[1]}"


class RadioNetworks(Function):
    """Keeps the ordered radio network, and follows which terminals are registered with it.

    `kind` is the type of network and `network` the GSM-R network. Both outlast No Power (3.5.6.2).
    """

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self.kind, self.network = self.equipment.radio_network  # 3.5.6.3, 3.5.6.4
        self._only: str | None = None
        """The one radio system with which the driver has chosen to run."""
        self._preferred = FRMCS
        self._orders = (self.network,) * self.equipment.gsmr_terminals
        self._busy: set[int] = set()
        self.available = True
        """Whether the equipment for level 2 works, registered or not (5.10.2.4.1)."""
        self._equipment_state: object = None
        self._powered_at = self._ordered_at = self.state.time

    # What is there

    def _terminals(self) -> tuple[str | None, ...]:
        mobiles = self.state.inputs.mobiles
        return self._orders if mobiles is None else mobiles[: len(self._orders)]

    @property
    def terminals(self) -> int:
        """How many GSM-R terminals work."""
        return len(self._terminals())

    def _duly_registered(self) -> list[int]:
        return [n for n, network in enumerate(self._terminals()) if network == self._orders[n]]

    def registered(self, system: str) -> bool:
        """Whether the on-board is registered with a radio system, which is FRMCS or GSM-R."""
        if system == GSMR:
            return bool(self._duly_registered())
        return self.equipment.frmcs and self.state.inputs.frmcs == "registered"

    def needed(self, kind: str | None = None) -> tuple[str, ...]:
        """Give the radio systems that a type of network, by default the stored one, calls for."""
        kind, equipment = kind or self.kind, self.equipment
        if kind != BOTH:
            return (kind,)
        if equipment.frmcs and equipment.gsmr_terminals:
            return (self._only,) if self._only else (FRMCS, GSMR)
        return (FRMCS,) if equipment.frmcs else (GSMR,)

    @property
    def ready(self) -> bool:
        """Whether an RBC may be called (3.5.6.7)."""
        return all(map(self.registered, self.needed()))

    def _works(self) -> bool:
        frmcs = self.equipment.frmcs and self.state.inputs.frmcs != "failed"
        return all(self.terminals if system == GSMR else frmcs for system in self.needed())

    @property
    def one_left(self) -> str | None:
        """The one radio system that is registered, where two are installed and called for."""
        registered = [system for system in (FRMCS, GSMR) if self.registered(system)]
        both = self.kind == BOTH and self.equipment.frmcs and self._orders
        return registered[0] if both and len(registered) == 1 else None

    def systems_for(self, contact: Contact) -> tuple[str, ...]:
        """Give the radio systems that may reach a peer, the best first (3.5.3.7.1, 3.9.3.4)."""
        if contact.medium == "riu":
            return (GSMR,)
        if not contact.number:
            return (FRMCS,)
        systems = self.needed()
        if len(systems) > 1 and contact.number == SHORT_NUMBER:
            return (GSMR,)
        return tuple(sorted(systems, key=lambda system: system != self._preferred))

    # The terminals

    def run_with_one(self, system: str) -> None:
        """Carry out the mission with one of two radio systems, as the driver has chosen."""
        self._only = system

    def prefer(self, system: str) -> None:
        """Try this radio system first when an RBC is next called (3.5.3.7.2)."""
        self._preferred = system

    def acquire(self) -> int | None:
        """Reserve an idle, registered GSM-R terminal. Each carries one session (3.5.2.4)."""
        terminal = next((n for n in self._duly_registered() if n not in self._busy), None)
        if terminal is not None:
            self._busy.add(terminal)
        return terminal

    def free(self, terminal: int) -> None:
        """Release a terminal, which then follows any order that it missed in use (3.5.6.6)."""
        self._busy.discard(terminal)
        self._register()

    def choose(self, kind: str, network: str | None, clause: str) -> None:
        """Store the network that trackside or the driver names (3.5.6.1)."""
        if (kind, network or self.network) != (self.kind, self.network):
            self.kind, self.network = kind, network or self.network
            name = kind if kind == FRMCS else f"{kind} {self.network}"
            self.log("radio", f"the radio network is now {name}", clause)
        self._register()

    def _register(self) -> None:
        """Order the idle terminals to register with the stored network (3.5.6.5)."""
        orders = tuple(o if n in self._busy else self.network for n, o in enumerate(self._orders))
        if orders != self._orders:
            self._orders, self._ordered_at = orders, self.state.time
            self.state.wake_all()

    # The cycle

    def is_watching(self) -> bool:
        return self.state.signals.start_of_mission in _CHOOSING

    def update(self) -> None:
        inputs = self.state.inputs
        if (now := (inputs.mobiles, inputs.frmcs, self.kind, self._only)) != self._equipment_state:
            self._equipment_state, self.available = now, self._works()

    def _ordered(self, order: packets.RadioNetworkOrder) -> tuple[str, str | None]:
        standard = self.standard
        network = None if order.NID_MN is None else standard.variables.NID_MN.digits(order.NID_MN)
        return _TYPES[standard.decode.Q_NETWORKTYPE(order.Q_NETWORKTYPE or 0)], network

    def describe(self, message: Message, sensed: Sensed) -> None:
        for order in message.find(packets.RadioNetworkOrder):
            kind, network = self._ordered(order)
            there = {FRMCS: self.registered(FRMCS), GSMR: network in self._terminals()}
            sensed.ordered_network_unregistered = not all(there[s] for s in self.needed(kind))

    def sense(self, sensed: Sensed) -> None:
        step = self.state.signals.start_of_mission
        if step in _CHOOSING:
            sensed.radio_registered = self.ready
            sensed.one_radio_left = self.one_left is not None
            sensed.registration_fails = step == StartOfMission.S4 and self._overdue()

    def _overdue(self) -> bool:
        """Whether the time allowed for registration has run out (E7, E71 and E72 of 5.4.3.2)."""
        values, time = self.standard.values, self.state.time
        gsmr: float = self._ordered_at + values.T_register_gsmr
        frmcs: float = self._powered_at + values.T_register_frmcs
        return time >= (gsmr if GSMR in self.needed() else frmcs)

    def take(self, message: Message) -> None:
        for order in message.taken(packets.RadioNetworkOrder):
            self.choose(*self._ordered(order), "3.5.6.5")

    def forget(self, data: Data) -> None:
        if data == Data.one_radio_mission:
            self._only = None
        elif data == Data.radio_system:
            self._preferred = FRMCS

    def react(self) -> None:
        if (move := self.state.moves.get(Stage.mode)) and move.source == Mode.NP:
            self._powered_at = self._ordered_at = self.state.time

    def show(self, outputs: Outputs) -> None:
        if self.state.inputs.powered:
            outputs.mobiles = self._orders
