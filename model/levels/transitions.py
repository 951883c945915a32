"""Level transitions, ordered by trackside (5.10) or by the driver (3.18.4.2)."""

from collections.abc import Sequence
from typing import NamedTuple

from etcs.model.contract import Data, Dmi, Information, Level, Mode, Sensed, Status, packets
from etcs.model.data.radio_networks import RadioNetworks
from etcs.model.interface.desk import LevelChoice
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Component, Entered, Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition

_TableEntry = packets.LevelTransitionOrder.Level | packets.ConditionalLevelTransition.Level
_ORDERS = (Information.level_order, Information.conditional_level_order)


class LevelOrder(NamedTuple):
    """A level transition order, with the level that was selected from its table of priority.

    Only the selected level counts from then on (5.10.2.5). An immediate order has no border.
    """

    choice: LevelChoice
    table: tuple[LevelChoice, ...]
    message: Message
    border: Place | None = None
    ack_start: Place | None = None


class LevelSelection(Component):
    """Reads a level transition order, and selects a level from its table of priority."""

    def __init__(self, kernel: Kernel, networks: RadioNetworks) -> None:
        super().__init__(kernel)
        self._networks = networks

    def available(self, choice: LevelChoice) -> bool:
        """Whether the on-board is fitted for a level, and that equipment works (5.10.2.4.1)."""
        equipment = self.equipment
        if choice.level == Level.NTC:
            systems = equipment.national_systems
            fitted = systems is None or choice.nid_ntc in systems
            works = self.state.inputs.national_systems.get(choice.nid_ntc or 0) != "failed"
            return Level.NTC in equipment.levels and fitted and works
        if choice.level == Level.L2:
            return Level.L2 in equipment.levels and self._networks.available
        return True

    def select(self, table: Sequence[LevelChoice]) -> LevelChoice:
        """Select the first level that is available (5.10.2.4), or else the last one (5.10.2.7)."""
        return next((choice for choice in table if self.available(choice)), table[-1])

    def order_in(self, message: Message, current: LevelChoice) -> LevelOrder | None:
        """Read the level transition order of a message, if it has one.

        A conditional order beside a plain one is left aside, as the filters reject it.
        """
        if message.holds(Information.level_order):
            return self._plain(message, message.find(packets.LevelTransitionOrder)[0])
        if message.holds(Information.conditional_level_order):
            levels = message.find(packets.ConditionalLevelTransition)[0].levels
            table = tuple(self._choice(each) for each in levels)
            # 5.10.3.14.1, 5.10.3.14.2, 5.10.3.14.3
            return LevelOrder(current if current in table else self.select(table), table, message)
        return None

    def _plain(self, message: Message, packet: packets.LevelTransitionOrder) -> LevelOrder:
        table = tuple(self._choice(each) for each in packet.levels)
        choice = self.select(table)
        distance = self.standard.read.D_LEVELTR(packet)
        if distance is None or message.anchor is None:
            return LevelOrder(choice, table, message)
        ack_length = self.standard.read.L_ACKLEVELTR(packet.levels[table.index(choice)], packet)
        border = message.anchor.at(distance)
        return LevelOrder(choice, table, message, border, border + -ack_length)

    def _choice(self, entry: _TableEntry) -> LevelChoice:
        return LevelChoice(Level(self.standard.read.M_LEVELTR(entry)), entry.NID_NTC)


class LevelTransitions(Function):
    """Follows level transition orders up to their border, and takes the driver's choice of level.

    It holds the one order that waits (5.10.1.6), and the applicable table of priority.
    """

    def __init__(self, kernel: Kernel, position: TrainPosition, networks: RadioNetworks) -> None:
        super().__init__(kernel)
        self._position, self._selection = position, LevelSelection(kernel, networks)
        self.nid_ntc: int | None = None
        """The national system, in level NTC."""
        self.order: LevelOrder | None = None
        self.last_border: Place | None = None
        """Where the order that was last executed took effect."""
        self.last_order: Message | None = None
        """The message that brought the order last executed."""
        self._table: tuple[LevelChoice, ...] = ()
        self._withdrawn = False
        self._clear_cycle()

    def _clear_cycle(self) -> None:
        self.former_nid_ntc = self.nid_ntc
        """The national system as the cycle began."""
        self._executed = self._system_changed = self._ack_outdated = False
        self._entered: Level | None = None

    def start(self, start: Start) -> None:
        self.nid_ntc = self.former_nid_ntc = start.nid_ntc if start.level == Level.NTC else None
        self.on_action(Dmi.enter_level, self._enter)

    @property
    def current(self) -> LevelChoice:
        """The level that is operated, with its national system in level NTC."""
        return LevelChoice(self.state.level, self.nid_ntc)

    @property
    def table(self) -> tuple[LevelChoice, ...]:
        """The levels that trackside supports, by priority. It is empty if none are stored."""
        return self._table if self.state.stored(Data.supported_levels) else ()

    @property
    def border(self) -> Place | None:
        """Where the waiting order takes effect, if one waits for a location."""
        return self.order.border if self.order else None

    @property
    def announced(self) -> LevelChoice | None:
        """The level to announce to the driver.

        Only the selected level is announced (5.10.2.6), and only if it is a change (5.10.1.3).
        """
        order = self.order
        return order.choice if order and order.border and order.choice != self.current else None

    # The driver

    def _enter(self, values: Entered) -> str | None:
        """Take the level that the driver enters or revalidates (3.18.4.2.1, 3.18.4.2.4,
        5.10.3.15.1).
        """
        state = self.state
        known = state.signals.status[Data.operated_level] != Status.unknown
        level = values.get("level", state.level if known else None)
        if level not in tuple(Level):
            return f"`level` must be one of {', '.join(Level)}"
        nid_ntc = values.get("nid_ntc", self.nid_ntc) if level == Level.NTC else None
        if level == Level.NTC and not self._is_system(nid_ntc):
            return "`nid_ntc` must name a national system"
        choice = LevelChoice(Level(str(level)), nid_ntc)
        if refused := self._not_selectable(choice):
            return refused
        if choice.level == state.level and choice != self.current:
            self._note_system(choice, "the driver", "5.10.3.15.1")
            self._withdraw()  # 5.10.1.6.1
        self._entered, self.nid_ntc = choice.level, choice.nid_ntc
        return None

    def _is_system(self, nid_ntc: object) -> bool:
        return type(nid_ntc) is int and 0 <= nid_ntc <= self.standard.variables.NID_NTC.mask

    def _not_selectable(self, choice: LevelChoice) -> str | None:
        """Trackside's table limits the choice, or else the on-board's own list (3.18.4.2.5)."""
        if self.table:
            return None if choice in self.table else f"trackside does not support {choice}"
        levels, systems = self.equipment.levels, self.equipment.national_systems
        fitted = choice.nid_ntc is None or systems is None or choice.nid_ntc in systems
        return None if fitted and choice.level in levels else f"the on-board does not list {choice}"

    # Trackside

    def describe(self, message: Message, sensed: Sensed) -> None:
        if order := self._selection.order_in(message, self.current):
            sensed.ordered_level = order.choice.level
            sensed.order_lists_level = self.current in order.table

    def take(self, message: Message) -> None:
        """A new order replaces the old one (5.10.1.6), and with it its table (5.10.2.10)."""
        if not any(map(message.accepted, _ORDERS)):
            return
        former, self.order = self.order, self._selection.order_in(message, self.current)
        self._withdrawn = False
        if former and self.order:
            ahead = self.order.ack_start is not None and not self._in_ack_area(self.order)
            self._ack_outdated = ahead or former.choice != self.order.choice  # 5.10.4.1.3

    def _in_ack_area(self, order: LevelOrder) -> bool:
        """Whether the max safe front end has reached the acknowledgement area (5.10.4.1)."""
        return order.ack_start is not None and self._position.front_max >= order.ack_start.max

    def is_watching(self) -> bool:
        return self.border is not None

    def sense(self, sensed: Sensed) -> None:
        if order := self.order:
            if order.border:
                sensed.passes_level_border = self._position.has_reached(order.border)  # 5.10.1.5
                sensed.passes_level_ack_point = self._in_ack_area(order)
            sensed.other_system_ordered = order.choice.nid_ntc not in (None, self.nid_ntc)
            sensed.level_ack_outdated = self._ack_outdated
        elif self._withdrawn:
            sensed.expires.add(Data.level_announcement)
        if self._executed:
            sensed.other_system_ordered |= self._system_changed
            sensed.level_ack_outdated = self._ack_outdated
        if self._entered:
            sensed.entered_level = self._entered

    def react(self) -> None:
        self._withdrawn &= self.state.stored(Data.level_announcement)
        self._clear_cycle()

    def forget(self, data: Data) -> None:
        """Drop the order that the spec has deleted.

        The spec also deletes an order by executing it, as on power-on (4.11.1.4). The order's
        national system and table of priority then take effect.
        """
        signals = self.state.signals
        gone = data in (Data.level_announcement, Data.immediate_level_order)
        if not (gone and self.order) or self.standard.rules.level_ordered(signals):
            return
        order, self.order = self.order, None
        woken = signals.previous_mode == Mode.NP and order.border is None
        if woken or (signals.level_by_order and not self._executed):
            self._execute(order)

    def _execute(self, order: LevelOrder) -> None:
        """The order's table becomes the applicable one (5.10.2.8, 5.10.2.9, 5.10.3.14.4)."""
        state = self.state
        self._executed = True
        if state.signals.previous_level == state.level and order.choice != self.current:
            self._system_changed = True
            self._note_system(order.choice, "a trackside order", "5.10.1.5")
        self.nid_ntc, self._table = order.choice.nid_ntc, order.table
        self.last_order = order.message
        self.last_border = order.border or self._place_of(order.message)

    def _place_of(self, message: Message) -> Place:
        at_group = message.anchor if message.medium == "balise" else None
        return (at_group or self._position.here()).at(0)

    def _note_system(self, choice: LevelChoice, why: str, clause: str) -> None:
        text = f"{self.current} -> {choice} by {why}"
        self.log("level", text, clause, source="NTC", target="NTC", nid_ntc=choice.nid_ntc)
        self.planner.replan()

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data == Data.level_announcement and self.border:
            self._withdraw()

    def _withdraw(self) -> None:
        self.order, self._withdrawn = None, True
