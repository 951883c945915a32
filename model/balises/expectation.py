"""Linking consistency: the expectation window, and the RAMS functions (3.4.4.4, 3.16.2.3)."""

from etcs.model.balises.content import valid
from etcs.model.balises.passage import Passage
from etcs.model.balises.reactions import Reactions
from etcs.model.contract import BrakeReason, Data, Task, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import of_layout
from etcs.model.onboard.places import GroupId
from etcs.model.position.errors import Error
from etcs.model.position.linking import Link, Linking
from etcs.model.position.odometry import Mark

_ROUNDING = 1e-9


class Expectation(Function):
    """It supervises one window at a time, in the order of the linking (3.4.4.4.5)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._linking = board[Linking]
        self.unjudged: list[Passage] = []
        """The groups being read, or read and not yet checked. The reader keeps this."""
        self._overdue: tuple[Link, float] | None = None
        self._unheard = 0
        """How many groups in a row were missed with no balise detected."""
        self._repositioned: tuple[Link, GroupId | None] | None = None

    def update(self) -> None:
        ahead, antenna = self._linking.ahead, self.board.position.antenna_min
        if ahead and antenna > ahead[0].last and not self._being_read(ahead[0]):
            self._beyond_window(ahead[0])
        if self._repositioned and self._has_left(self._repositioned[0]):
            self._repositioned = None

    def _has_left(self, link: Link) -> bool:
        """The window is left (3.16.2.7.2.1), or is void with the journey that it was for."""
        position = self.board.position
        if position.turned or not self.board.inputs.powered:
            return True
        return position.antenna_min > link.last and not self.unjudged

    def forget(self, data: Data) -> None:
        if data == Data.linking:
            self._unheard, self._overdue = 0, None

    # A group that does not come

    def _being_read(self, link: Link) -> bool:
        """Its location reference may be detected, and is judged with the rest of the group."""
        found = (each.group for each in self.unjudged if each.linked and each.location)
        return any(link.group in (None, group) for group in found)

    def _beyond_window(self, link: Link) -> None:
        """The balise may still transmit, and its telegram be on the way (3.16.2.3.1.1)."""
        board, values = self.board, self.board.standard.values
        if board.position.antenna_min <= link.last + values.D_balise_reach:
            return
        if self._overdue is None or self._overdue[0] is not link:
            self._overdue = link, board.time + values.T_balise_delay - _ROUNDING
        if board.time < self._overdue[1]:
            return
        self._overdue = None
        if self._linking.checked:
            self._count_unheard(link)
            self._fail(link, Error.linking, f"{link} is not found in its window", "3.16.2.3.1")
        else:
            self._linking.give_up()

    def detected(self, mark: Mark) -> None:
        """Some balise is detected, so the antenna works."""
        self._unheard, reach = 0, self.board.position.frame.antenna(mark)[2]
        for link in self._linking.ahead:
            link.heard |= link.first <= reach

    def _count_unheard(self, link: Link) -> None:
        """No balise at all from the start of one window to the end of the next (3.16.2.7.1.1)."""
        self._unheard = 0 if link.heard else self._unheard + 1
        if self._unheard >= 2 and self.board.active(Task.check_balise_detection):
            text = f"no balise is detected in two windows, up to that of {link}"
            self._rams(Error.double_linking, text, "3.16.2.7.1.1")

    # A group that comes

    def admit(self, passage: Passage) -> Link | None:
        """The link of a linked group whose message is to be taken, while linking is checked."""
        announced = self._linking.find(passage.group)
        self._fail_those_before(announced, passage)
        expected = self._linking.ahead[0]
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

    def recognise(self, passage: Passage) -> Link | None:
        """Unchecked linking still places and orients a group that is where it says."""
        link = self._linking.find(passage.group) if passage.linked else None
        return link if link and not self._misplaced(link, passage) else None

    def _fail_those_before(self, announced: Link | None, passage: Passage) -> None:
        """A later group comes within the window (3.16.2.3.1), and is then checked (3.4.4.4.6.1)."""
        while announced and (expected := self._linking.ahead[0]) is not announced:
            if self.board.position.frame.antenna(passage.last)[2] < expected.first:
                return
            self._fail(expected, Error.linking, f"{passage} comes before {expected}", "3.16.2.3.1")

    def _check_expected(self, link: Link, passage: Passage) -> Link | None:
        if self._reversed(link, passage):
            self._trip(passage)
        elif problem := passage.fault() or passage.gap():
            # Also for the last group announced (3.16.2.4.4.4).
            self._fail(link, Error.linked_message, f"{passage}: {problem}", "3.16.2.4.1")
        elif where := self._misplaced(link, passage):
            # Its message is rejected (3.4.4.4.3.2).
            self._fail(link, Error.linking, f"{passage} lies {where} its window", "3.16.2.3.1")
        else:
            return link
        return None

    def _check_repositioning(self, link: Link, passage: Passage) -> Link | None:
        """A group that may be the expected one must be read without error (3.16.2.4.3.1)."""
        if self._repositions(link, passage):
            if found := self._check_expected(link, passage):
                self._repositioned = link, passage.group
            return found
        if (passage.lacking or passage.fault()) and not self._reversed(link, passage):
            text = f"{passage} is not read whole, and may be {link}"
            self._fail(link, Error.linked_message, text, "3.16.2.4.3.1")
        else:
            self._reject(passage, f"it is not {link}", "3.4.4.4.2.1")
        return None

    def _repositions(self, link: Link, passage: Passage) -> bool:
        """It shows the announced direction itself, and holds repositioning for it (3.4.4.4.2.1)."""
        if passage.nominal is None or self._reversed(link, passage):
            return False
        found = [packet for telegram in passage.used() for packet in telegram.packets]
        return any(valid(each, link.nominal) for each in of_layout(found, packets.Repositioning))

    def _reversed(self, link: Link, passage: Passage) -> bool:
        return passage.nominal is not None and (passage.nominal == passage.running) != link.nominal

    def _misplaced(self, link: Link, passage: Passage) -> str:
        """The window opens by the max and closes by the min safe antenna position (3.4.4.4.3)."""
        low, _, high = self.board.position.frame.antenna(passage.location or passage.first)
        if high < link.first - _ROUNDING:
            return "in rear of"
        return "beyond" if low > link.last + _ROUNDING else ""

    def watch_cross_talk(self, passage: Passage) -> None:
        """A second repositioning group is looked for until a known group comes (3.16.2.7.2.1)."""
        if self._repositioned is None or not passage.linked:
            return
        link, first = self._repositioned
        if self._linking.find(passage.group) or self._misplaced(link, passage) == "beyond":
            self._repositioned = None
        elif passage.group != first and self._repositions(link, passage):
            self._second_repositioning(passage)

    def _second_repositioning(self, passage: Passage) -> None:
        if self.board.active(Task.check_cross_talk):
            text = f"{passage} is a second repositioning group"
            self._rams(Error.double_repositioning, text, "3.16.2.7.2.2")

    # Outcomes

    def _fail(self, link: Link, error: Error, text: str, clause: str) -> None:
        self.board[Reactions].linking(link, error, text, clause)
        self._linking.give_up()

    def _trip(self, passage: Passage) -> None:
        """Whatever the linking reaction (3.4.4.4.7)."""
        reactions = self.board[Reactions]
        reactions.wrong_direction = True
        reactions.report(Error.linking, f"{passage} is passed the wrong way", "3.4.4.4.7")
        self._linking.give_up()

    def _rams(self, error: Error, text: str, clause: str) -> None:
        self.board[Reactions].report(error, text, clause)
        self.board[Reactions].brake(BrakeReason.rams, "l", text, clause, clause)

    def _reject(self, passage: Passage, why: str, clause: str) -> None:
        self.board.log("ignored", f"{passage}: {why}", clause)
