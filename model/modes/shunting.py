"""Shunting: its speed from trackside, its list of balise groups, and danger for it (4.4.8)."""

from etcs.model.contract import Data, Information, Mode, Sensed, Stage, codes, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import GroupId, Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.modes.mode_profile import ModeProfile
from etcs.model.modes.mode_speed import supervise_ceiling
from etcs.model.position.passed_groups import named_groups


class Shunting(Function):
    """Keeps trackside's speed limit for Shunting, and the list of groups that may be passed."""

    def __init__(self, kernel: Kernel, national: NationalValues, mode_profile: ModeProfile) -> None:
        super().__init__(kernel)
        self._national, self._mode_profile = national, mode_profile
        self._groups: frozenset[GroupId] | None = None
        """The groups that may be passed. Without a list, all may."""
        self._speed: float | None = None
        self._dropped = False

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Tell the spec whether a group is in the list, and whether it says to stop (4.4.8.1.1)."""
        sensed.has_balise_list |= message.has(packets.ShuntingBalises)
        sensed.group_in_sh_list = self._groups is None or message.group in self._groups
        if self.state.mode == Mode.SH:
            orders = message.find(packets.DangerForShunting)
            sensed.says_stop = any(
                self.standard.read.Q_ASPECT(order) == codes.Q_ASPECT.stop for order in orders
            )

    def take(self, message: Message) -> None:
        """Replace the list of balise groups, even if the message has none (5.6.2.2, 3.12.4.3.1)."""
        profile = self._mode_profile
        granted = message.accepted(Information.sh_authorised)
        if granted or profile.replaced:
            lists = message.find(packets.ShuntingBalises)
            if lists and (granted or profile.shunting_area):
                self._groups = frozenset(named_groups(lists[0].groups, message))
                self._dropped = False
            else:
                self._drop()

    def update(self) -> None:
        if self._groups is None or self.state.mode in (Mode.SH, Mode.PS):
            return
        if not self._mode_profile.shunting_area:
            self._drop()  # 3.12.4.4

    def _drop(self) -> None:
        self._groups, self._dropped = None, self.state.stored(Data.sh_balise_list)

    def sense(self, sensed: Sensed) -> None:
        if self._dropped:
            sensed.expires.add(Data.sh_balise_list)

    def forget(self, data: Data) -> None:
        if data == Data.sh_balise_list:
            self._groups, self._dropped = None, False

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data == Data.sh_balise_list:
            self._drop()

    def react(self) -> None:
        state = self.state
        if (move := state.moves.get(Stage.mode)) is None:
            return
        if move.target == Mode.SH and move.source != Mode.PS:
            area = self._mode_profile.used_for_shunting
            self._speed = area.speed if area else None  # 3.11.7.1.1
            if not area and Information.sh_authorised not in state.signals.accepted:
                self._drop()  # The driver has selected it (5.6.2.2).
        elif move.target == Mode.PS and self._speed is not None:
            self._speed = min(self._speed, self._national.V_NVSHUNT)

    def plan(self, plan: Plan) -> None:
        if self.state.mode == Mode.SH:
            supervise_ceiling(self.state, plan, self._speed)
