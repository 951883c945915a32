"""Temporary speed restrictions (TSRs), and their default gradient for track with no profile."""

from typing import NamedTuple

from etcs.model.braking.track import Restriction
from etcs.model.contract import Data, Mode, Task, packets
from etcs.model.data.system_version import OperatedVersion
from etcs.model.kernel.function import Kernel
from etcs.model.kernel.locations import Anchor, Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.profile_packets import signed, until_rear_passes
from etcs.model.profiles.stored_profile import (
    ProfileElement,
    ProfileHolder,
    StoredProfile,
    at_least_a_point,
)


class _Tsr(NamedTuple):
    speed: float
    identity: int | None
    """None if it cannot be revoked."""


class TemporarySpeedRestrictions(ProfileHolder):
    """Stores, replaces and revokes temporary speed restrictions.

    The order to ignore revocable TSRs from balises carries no data, so the spec alone keeps it.
    """

    def __init__(self, kernel: Kernel, position: TrainPosition, version: OperatedVersion) -> None:
        super().__init__(kernel, position)
        self._version = version
        self._restrictions: StoredProfile[_Tsr] = StoredProfile()
        self._default_gradient: float | None = None
        self.held = {Data.tsr: self._restrictions}

    def update(self) -> None:
        super().update()
        # 3.11.5.10
        if self._position.turned:
            self._restrictions.cut(None)

    def take(self, message: Message) -> None:
        """Apply revocations first, so that none lifts a restriction of its own message."""
        if not message.packets:
            return
        for revocation in message.taken(packets.TsrRevocation):
            self._revoke(revocation.NID_TSR)
        if message.anchor is not None:
            for packet in message.taken(packets.TemporarySpeedRestriction):
                self._add(self._read(packet, message.anchor))
        # 3.11.12.5, 3.11.12.6
        for default in message.taken(packets.TsrDefaultGradient):
            size = self.standard.read.G_TSR(default)
            self._default_gradient = signed(size, self.standard.read.Q_GDIR(default))

    def _read(
        self, packet: packets.TemporarySpeedRestriction, anchor: Anchor
    ) -> ProfileElement[_Tsr]:
        """Read a TSR. One value of NID_TSR marks those that cannot be revoked (3.11.5.6)."""
        start = anchor.at(self.standard.read.D_TSR(packet))
        end = start + self.standard.read.L_TSR(packet)
        identity = self.standard.read.NID_TSR(packet)
        value = _Tsr(self.standard.read.V_TSR(packet), identity)
        return ProfileElement(
            start, end, value, until_rear_passes(self.standard.read.Q_FRONT(packet))
        )

    def _add(self, new: ProfileElement[_Tsr]) -> None:
        """Store a TSR.

        It replaces a revocable TSR of the same identity (3.11.5.9) and no other (3.11.5.7).
        """
        others = [e for e in self._restrictions if not _supersedes(new, e)]
        self._restrictions.store(sorted([*others, new], key=lambda e: e.start.est))

    def _revoke(self, identity: int) -> None:
        """Delete a TSR at once, wherever the train is (3.11.5.5), on request only (3.11.5.8)."""
        others = [e for e in self._restrictions if e.value.identity != identity]
        if len(others) < len(self._restrictions.elements):
            self._restrictions.store(others)
            self.log("deleted", f"TSR {identity} is revoked", "3.11.5.5", data="tsr")

    def cut(self, data: Data, beyond: Place | None) -> None:
        super().cut(data, beyond)
        if data == Data.default_gradient:
            self._default_gradient = None

    def plan(self, plan: Plan) -> None:
        """Add the TSRs, in any level (3.11.1.2). The lowest counts in an overlap (3.11.5.4)."""
        if self.state.active(Task.mrsp_tsr):
            plan.restrictions += [
                Restriction(*self._extent(e), e.value.speed, e.until_rear_passes, temporary=True)
                for e in self._restrictions
            ]
        if self.state.active(Task.monitor_gradient):
            plan.tsr_gradient = self._default_gradient

    def _extent(self, element: ProfileElement[_Tsr]) -> tuple[float, float]:
        # 6.6.2.1.3, 6.6.4.1.2
        if self._version.x < 3 and self.state.mode in (Mode.FS, Mode.OS):
            return at_least_a_point(element.start.est, element.end.est)
        return element.extent


def _supersedes(new: ProfileElement[_Tsr], old: ProfileElement[_Tsr]) -> bool:
    """Whether a new TSR takes the place of a stored one.

    A TSR that cannot be revoked gives way only to its exact repetition, so it is not stored twice.
    """
    if new.value.identity is not None:
        return new.value.identity == old.value.identity
    return _content(new) == _content(old)


def _content(e: ProfileElement[_Tsr]) -> tuple[object, ...]:
    items = [(place.min, place.est, place.max) for place in (e.start, e.end)]
    return *items, e.value, e.until_rear_passes
