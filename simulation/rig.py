"""Moves an on-board by hand: no dynamics, no odometry error, and brakes that do nothing."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from etcs.model.codec.bits import Bits
from etcs.model.codec.encoder import write_telegram
from etcs.model.codec.language import version_number
from etcs.model.codec.records import Header, Packet, Telegram
from etcs.model.contract import Standard
from etcs.model.interface.cycle import Action, Balise, Event, Inputs, Outputs, RadioEvent
from etcs.model.interface.setup import Equipment, Start
from etcs.model.onboard.onboard import OnBoard
from etcs.model.units import from_kmh
from etcs.simulation.groups import SPACING

_MOST_SETTLING = 50


class Rig:
    """An on-board on a test bench.

    `inputs` are those that last, `out` the latest outputs, and `events` the whole record.
    """

    def __init__(
        self,
        start: Start | None = None,
        equipment: Equipment | None = None,
        standard: Standard | None = None,
        cycle: float = 0.1,
    ) -> None:
        start = start or Start()
        self.standard, self.cycle = standard or Standard(), cycle
        self.onboard = OnBoard(start, equipment, self.standard)
        self.inputs = Inputs(time=start.time, odometer=start.odometer, powered=start.mode != "NP")
        self.events: list[Event] = []
        self.sent: list[RadioEvent] = []
        self.watchers: list[Callable[[Inputs, Outputs], None]] = []
        self._nid_bg = 100
        self.settle()

    def step(self, **new: Any) -> Outputs:
        """One cycle at the present time and place, with inputs that count only for it."""
        inputs = replace(self.inputs, **new)
        self.out = out = self.onboard.step(inputs)
        self.events += out.events
        self.sent += out.radio
        for watcher in self.watchers:
            watcher(inputs, out)
        return out

    def settle(self, **new: Any) -> Outputs:
        """Step until nothing changes any more."""
        self.step(**new)
        for _ in range(_MOST_SETTLING):
            if not self.step().events and not self.onboard.busy:
                break
        return self.out

    def set(self, **lasting: Any) -> Outputs:
        """Change inputs that last, and let the on-board settle."""
        self.inputs = replace(self.inputs, **lasting)
        return self.settle()

    def wait(self, seconds: float) -> Outputs:
        """Let time pass at standstill."""
        self.inputs.speed, end = 0.0, self.inputs.time + seconds
        while self.inputs.time < end:
            self.inputs.time = min(end, self.inputs.time + self.cycle)
            self.step()
        return self.settle()

    def move(self, to: float, kmh: float | None = None) -> Outputs:
        """Run to a reading of the odometer, and keep the speed: the last one, or 20 km/h."""
        inputs = self.inputs
        inputs.speed = (inputs.speed or from_kmh(20.0)) if kmh is None else from_kmh(kmh)
        while left := to - inputs.odometer:
            way = min(abs(left), inputs.speed * self.cycle)
            inputs.odometer = to if way == abs(left) else inputs.odometer + math.copysign(way, left)
            inputs.time += way / inputs.speed
            self.step()
        return self.settle()

    def driver(self, action: str, **values: Any) -> Outputs:
        """Do something on the DMI."""
        return self.settle(driver=(Action(action, values),))

    def balises(self, telegrams: Sequence[Bits | None], at: Sequence[float] = ()) -> Outputs:
        """Pass balises, at the given readings of the odometer or else from here on."""
        here = self.inputs.odometer
        places = at or [here + SPACING * n for n in range(len(telegrams))]
        for data, place in zip(telegrams, places, strict=True):
            self.move(place)
            self.step(balises=(Balise(data, place),))
        return self.settle()

    def telegram(self, *packets: Packet, version: str = "3.0", **header: int) -> Bits:
        """The user data of one balise. The header's variables have usual values unless given."""
        usual = {"Q_UPDOWN": 1, "M_VERSION": version_number(version), "Q_MEDIA": 0, "N_PIG": 0}
        usual |= {"N_TOTAL": 1, "M_DUP": 0, "M_MCOUNT": 255, "NID_C": 1, "NID_BG": 1, "Q_LINK": 1}
        return self.bits(
            self.standard.messages.BaliseTelegram.of(usual | header), *packets, version=version
        )

    def group(self, *packets: Packet, version: str = "3.0", **header: int) -> Outputs:
        """Pass two balises in their nominal direction, the first of them here."""
        self._nid_bg += 1
        header = {"NID_BG": self._nid_bg} | header
        first = self.telegram(*packets, version=version, **header)
        return self.balises([first, self.telegram(version=version, N_PIG=1, **header)])

    def radio(
        self, peer: tuple[int, int], header: Header, *packets: Packet, version: str = "3.0"
    ) -> Outputs:
        """Receive a radio message from an RBC."""
        data = self.bits(header, *packets, version=version)
        return self.settle(radio=(RadioEvent("data", peer, data),))

    def bits(self, header: Header, *packets: Packet, version: str = "3.0") -> Bits:
        """Encode a telegram or radio message."""
        return write_telegram(self.standard.language, Telegram(header, packets, version)).user_data

    def logged(self, kind: str) -> list[Event]:
        """The events of a kind so far."""
        return [event for event in self.events if event.kind == kind]
