"""The balise groups against which the train position is known (3.6.1.3)."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

from etcs.model.contract import Mode, held
from etcs.model.kernel.locations import GroupId
from etcs.model.kernel.messages import Message
from etcs.model.position.odometry import OdometerMark

BY_CROSSING = (Mode.SL, Mode.PS, Mode.SH)
"""The modes in which the way a group was crossed counts, and not the train orientation."""
REPORTED = 8
PASSED = 2 * REPORTED


class GroupNaming(Protocol):
    """A part of a packet that names a balise group."""

    @property
    def NID_C(self) -> int | None:
        """The country of the group, if the packet gives a new one."""

    @property
    def NID_BG(self) -> int:
        """The identity of the group within its country."""


def named_groups(elements: Iterable[GroupNaming], message: Message) -> Iterator[GroupId]:
    """Give the identities of the balise groups that a packet lists.

    A group without NID_C is in the country of the one before it. For the first group, that is the
    country of the sender or of the LRBG (7.5.1.121).
    """
    if (country := held.NID_C(message.header)) is None:
        country = message.group.nid_c if message.group else 0
    for each in elements:
        country = country if each.NID_C is None else each.NID_C
        yield GroupId(country, each.NID_BG)


@dataclass(eq=False)
class PassedGroup:
    """One passage of a balise group. Directions are +1 towards cab A and -1 towards cab B.

    If `group` is None, this is only the place from which a train of unknown position counts.
    """

    group: GroupId | None
    mark: OdometerMark
    serial: int
    """Higher for a group that was received later."""
    accuracy: float = 0.0
    national: bool = False
    """Whether its accuracy is that of the national values."""
    repositions: bool = False
    """Whether it has shown its direction and given repositioning information."""
    nominal: int | None = None
    """The way in which its nominal direction points, if it has a co-ordinate system."""
    running: int = 1
    previous: GroupId | None = None
    onwards: int | None = None
    """The direction of a move from the previous LRBG to this one."""
    chain: int = field(init=False)
    chainage: float = field(init=False)
    """The group's place, in metres towards cab A, along its chain of groups joined by linking."""

    def __post_init__(self) -> None:
        self.unlink()

    def unlink(self) -> None:
        """Put the group in a chain of its own, so that linking gives no distance to it."""
        self.chain, self.chainage = self.serial, 0.0

    def linked_from(self, other: "PassedGroup") -> float | None:
        """Give the distance from another group towards cab A, if linking joins the two."""
        return self.chainage - other.chainage if self.chain == other.chain else None

    def follow(self, lrbg: "PassedGroup") -> None:
        """Note the previous LRBG, and with it the direction reference (3.4.2.3.3.2).

        The reference stays as it was if the LRBG is received again (3.4.2.3.3.5), and is unknown if
        the train has reversed since (3.4.2.3.3.4).
        """
        if lrbg.group == self.group:
            self.previous, self.onwards = lrbg.previous, lrbg.onwards
        elif lrbg.running == self.running:
            self.previous, self.onwards = lrbg.group, self.running


class PassedGroups:
    """Remembers the balise groups that were last passed, and those last reported to the RBC."""

    def __init__(self) -> None:
        self.passed: deque[PassedGroup] = deque(maxlen=PASSED)
        self.reported: deque[PassedGroup] = deque(maxlen=REPORTED)
        self._previous: dict[GroupId | None, set[GroupId | None]] = {}

    def find(self, group: GroupId | None) -> PassedGroup | None:
        """Give the latest passage of a group, if it is still remembered."""
        known = (each for each in (*self.passed, *self.reported) if each.group == group)
        return max(known, key=lambda each: each.serial, default=None)

    def since(self, first: PassedGroup) -> list[PassedGroup]:
        """Give a group and all that were received after it, oldest first."""
        later = {each for each in (*self.passed, *self.reported) if each.serial > first.serial}
        return [first, *sorted(later, key=lambda each: each.serial)]

    def report(self, lrbg: PassedGroup) -> None:
        """Note that an LRBG is reported to the RBC. The last eight are kept (3.6.2.2.2)."""
        others = [each for each in self.reported if each.group != lrbg.group]
        self.reported = deque([*others, lrbg], maxlen=REPORTED)
        self._previous = {r.group: self._previous.get(r.group, set()) for r in self.reported}
        if lrbg.nominal is None and len(self._previous[lrbg.group]) < 2:
            self._previous[lrbg.group].add(lrbg.previous)

    def ambiguous(self, group: GroupId | None) -> bool:
        """Whether a single balise was reported with different previous LRBGs (3.4.2.3.3.7)."""
        return len(self._previous.get(group, ())) > 1
