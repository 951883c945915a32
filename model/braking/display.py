"""The most relevant displayed target, and displayed values that may not rise."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from etcs.model.braking.contract import Moment, Sight
from etcs.model.braking.targets import Aim


def most_relevant(now: Moment, sights: Mapping[Aim, Sight]) -> Aim | None:
    """The target with the lowest permitted speed, or the one that it masks (3.13.10.4.2)."""
    concerned = [aim for aim, sight in sights.items() if sight.may_be_displayed]
    if len(concerned) < 2:
        return concerned[0] if concerned else None
    chosen = min(concerned, key=lambda aim: (sights[aim].V_P_shown, aim.speed, aim.location))
    while slower := [aim for aim in concerned if aim.speed < chosen.speed]:
        arriving = replace(now, V_est=chosen.speed)
        indications = {aim: aim.rules.limits(arriving).d_I for aim in slower}
        first = min(slower, key=indications.__getitem__)
        if indications[first] >= chosen.rules.d_P_target(now):
            break
        chosen = first
    return chosen


class Ratchet:
    """A displayed value that may be kept from rising (3.13.10.4.8.1).

    Service brake feedback locks it until it next falls (A.3.10.4).
    """

    def __init__(self) -> None:
        self.shown: float | None = None
        self.locked = False

    def show(self, value: float, is_held: Callable[[], bool] | None = None) -> float:
        """Give the value to display in place of a newly computed one.

        `is_held` is Q_display_pawl (A.3.13). It is called only if the value would rise.
        """
        if self.shown is not None:
            if value < self.shown:
                self.locked = False
            elif value > self.shown and (self.locked or (is_held is not None and is_held())):
                return self.shown
        self.shown = value
        return value

    def release(self) -> None:
        """Forget what was displayed, so that the next value is shown as it is."""
        self.shown, self.locked = None, False
