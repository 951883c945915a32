"""Linking consistency: the expectation window, and the RAMS functions (3.4.4.4, 3.16.2.3)."""

from etcs.model.balises.error_reactions import BaliseErrorReactions
from etcs.model.balises.group_passage import GroupPassage
from etcs.model.contract import BrakeReason, Data, Situation, Task, codes, packets
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import GroupId
from etcs.model.position.announced_groups import AnnouncedGroup, AnnouncedGroups
from etcs.model.position.linking import Linking
from etcs.model.position.odometry import OdometerMark
from etcs.model.position.train_position import TrainPosition

_ROUNDING = 1e-9


class LinkingConsistency(Function):
    """Checks that each announced balise group comes where, and in the direction, linking says.

    It supervises one expectation window at a time, in the order of the linking (3.4.4.4.5).
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        linking: Linking,
        announced: AnnouncedGroups,
        reactions: BaliseErrorReactions,
    ) -> None:
        super().__init__(kernel)
        self._position, self._linking, self._reactions = position, linking, reactions
        self._announced = announced
        self._unjudged: list[GroupPassage] = []
        """The groups being read, or read and not yet checked."""
        self._overdue: tuple[AnnouncedGroup, float] | None = None
        self._unheard = 0
        """How many groups in a row were missed with no balise detected."""
        self._repositioned: tuple[AnnouncedGroup, GroupId | None] | None = None

    def is_watching(self) -> bool:
        return bool(self._announced.ahead or self._repositioned)

    def update(self) -> None:
        ahead, antenna = self._announced.ahead, self._position.antenna_min
        if ahead and antenna > ahead[0].last and not self._being_read(ahead[0]):
            self._beyond_window(ahead[0])
        if self._repositioned and self._has_left(self._repositioned[0]):
            self._repositioned = None

    def await_judgement(self, passages: list[GroupPassage]) -> None:
        """Take note of the groups under way, none of which counts as missed yet."""
        self._unjudged = passages

    def _has_left(self, link: AnnouncedGroup) -> bool:
        """Whether a window is left (3.16.2.7.2.1), or void after a turn or a loss of power."""
        position = self._position
        if position.turned or not self.state.inputs.powered:
            return True
        return position.antenna_min > link.last and not self._unjudged

    def forget(self, data: Data) -> None:
        if data == Data.linking:
            self._unheard, self._overdue = 0, None

    # A group that does not come

    def _being_read(self, link: AnnouncedGroup) -> bool:
        """Whether the expected group may be under the antenna, to be judged once it is all read."""
        found = (each.group for each in self._unjudged if each.linked and each.location)
        return any(link.group in (None, group) for group in found)

    def _beyond_window(self, link: AnnouncedGroup) -> None:
        """Count a group as missed once the antenna is beyond its window.

        The balise may first still transmit, and its telegram be on the way (3.16.2.3.1.1).
        """
        state, values = self.state, self.standard.values
        if self._position.antenna_min <= link.last + values.D_balise_reach:
            return
        if self._overdue is None or self._overdue[0] is not link:
            self._overdue = link, state.time + values.T_balise_delay - _ROUNDING
        if state.time < self._overdue[1]:
            return
        self._overdue = None
        if self._announced.checked:
            self._count_unheard(link)
            self._miss(link, f"{link} is not found in its window")
        else:
            self._linking.give_up()

    def detected(self, mark: OdometerMark) -> None:
        """Note that some balise is detected at a mark, which shows that the antenna works."""
        self._unheard, reach = 0, self._position.frame.antenna(mark)[2]
        for link in self._announced.ahead:
            link.heard |= link.first <= reach

    def _count_unheard(self, link: AnnouncedGroup) -> None:
        """Brake if no balise at all is detected over two windows in a row (3.16.2.7.1.1)."""
        self._unheard = 0 if link.heard else self._unheard + 1
        if self._unheard >= 2 and self.state.active(Task.check_balise_detection):
            text = f"no balise is detected in two windows, up to that of {link}"
            self._rams(codes.M_ERROR.double_linking_error, text, "3.16.2.7.1.1")

    # A group that comes

    def admit(self, passage: GroupPassage) -> AnnouncedGroup | None:
        """Check a linked group against the linking, and react to any error.

        Give the announcement that the group fulfils, or None if its message is rejected.
        """
        announced = self._announced.find(passage.group)
        self._fail_those_before(announced, passage)
        expected = self._announced.ahead[0]
        if announced is expected:
            return self._check_expected(expected, passage)
        if announced:
            self._reject(passage, "its expectation window is not yet supervised", "3.4.4.4.3.2")
        elif expected.group is None:
            return self._check_repositioning(expected, passage)
        else:
            # There is no reaction (3.16.2.4.3) and no report (3.16.4.3), whatever its faults.
            self._reject(passage, "linking does not announce it", "3.4.4.4.2")
        return None

    def recognise(self, passage: GroupPassage) -> AnnouncedGroup | None:
        """Give the announcement of a group that lies in its window, with no reaction if it does
        not.

        Linking that is not being checked still places and orients such a group.
        """
        link = self._announced.find(passage.group) if passage.linked else None
        return link if link and not self._misplaced(link, passage) else None

    def _fail_those_before(self, announced: AnnouncedGroup | None, passage: GroupPassage) -> None:
        """Count the expected group as missed if a later one comes within its window (3.16.2.3.1).

        The later group is then checked in its turn (3.4.4.4.6.1).
        """
        while announced and (expected := self._announced.ahead[0]) is not announced:
            if self._position.frame.antenna(passage.last)[2] < expected.first:
                return
            self._miss(expected, f"{passage} comes before {expected}")

    def _check_expected(self, link: AnnouncedGroup, passage: GroupPassage) -> AnnouncedGroup | None:
        if self._reversed(link, passage):
            self._trip(passage)
        elif problem := passage.fault() or passage.gap():
            # Also for the last group announced (3.16.2.4.4.4).
            self._fail(
                link, codes.M_ERROR.inconsistent_linked_group, f"{passage}: {problem}", "3.16.2.4.1"
            )
        elif where := self._misplaced(link, passage):
            # Its message is rejected (3.4.4.4.3.2).
            self._miss(link, f"{passage} lies {where} its window")
        else:
            return link
        return None

    def _check_repositioning(
        self, link: AnnouncedGroup, passage: GroupPassage
    ) -> AnnouncedGroup | None:
        """A group that may be the expected one must be read without error (3.16.2.4.3.1)."""
        if self._repositions(link, passage):
            if found := self._check_expected(link, passage):
                self._repositioned = link, passage.group
            return found
        if (passage.lacking or passage.fault()) and not self._reversed(link, passage):
            text = f"{passage} is not read whole, and may be {link}"
            self._fail(link, codes.M_ERROR.inconsistent_linked_group, text, "3.16.2.4.3.1")
        else:
            self._reject(passage, f"it is not {link}", "3.4.4.4.2.1")
        return None

    def _repositions(self, link: AnnouncedGroup, passage: GroupPassage) -> bool:
        """Whether a group shows the announced direction and repositions for it (3.4.4.4.2.1)."""
        if passage.nominal is None or self._reversed(link, passage):
            return False
        return passage.holds(packets.Repositioning, link.nominal)

    def _reversed(self, link: AnnouncedGroup, passage: GroupPassage) -> bool:
        return passage.nominal is not None and (passage.nominal == passage.running) != link.nominal

    def _misplaced(self, link: AnnouncedGroup, passage: GroupPassage) -> str:
        """Say whether a group lies "in rear of" or "beyond" its window, or give "".

        The window opens by the max and closes by the min safe antenna position (3.4.4.4.3).
        """
        low, _, high = self._position.frame.antenna(passage.location or passage.first)
        if high < link.first - _ROUNDING:
            return "in rear of"
        return "beyond" if low > link.last + _ROUNDING else ""

    def watch_cross_talk(self, passage: GroupPassage) -> None:
        """Look out for a second repositioning group, until a known group comes (3.16.2.7.2.1)."""
        if self._repositioned is None or not passage.linked:
            return
        link, first = self._repositioned
        if self._announced.find(passage.group) or self._misplaced(link, passage) == "beyond":
            self._repositioned = None
        elif passage.group != first and self._repositions(link, passage):
            self._second_repositioning(passage)

    def _second_repositioning(self, passage: GroupPassage) -> None:
        if self.state.active(Task.check_cross_talk):
            text = f"{passage} is a second repositioning group"
            self._rams(codes.M_ERROR.double_repositioning_error, text, "3.16.2.7.2.2")

    # Outcomes

    def _fail(self, link: AnnouncedGroup, error: codes.M_ERROR, text: str, clause: str) -> None:
        self._reactions.react_as_linked(link, error, text, clause)
        self._linking.give_up()

    def _miss(self, link: AnnouncedGroup, text: str) -> None:
        self._fail(link, codes.M_ERROR.linking_error, text, "3.16.2.3.1")

    def _trip(self, passage: GroupPassage) -> None:
        """Trip the train for a group passed the wrong way, whatever its reaction (3.4.4.4.7)."""
        self._reactions.report_wrong_direction(f"{passage} is passed the wrong way")
        self._linking.give_up()

    def _rams(self, error: codes.M_ERROR, text: str, clause: str) -> None:
        self._reactions.report(error, text, clause)
        self._reactions.brake(BrakeReason.rams, Situation.rams_brake, text, clause, clause)

    def _reject(self, passage: GroupPassage, why: str, clause: str) -> None:
        self.log("ignored", f"{passage}: {why}", clause)
