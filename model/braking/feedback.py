"""The memory of service brake feedback (A.3.10.4)."""

from collections import deque

from etcs.model.braking.contract import Moment, Rules, TrainFormulas


class Feedback:
    """Follows the brake pressure, which has no effect until a stable one has set the reference."""

    def __init__(self, rules: Rules, train: TrainFormulas) -> None:
        self.rules, self.train = rules, train
        self.reference: float | None = None
        self._recent: deque[tuple[float, float]] = deque()
        self._adapted_at = 0.0
        self._share = 1.0

    def __getstate__(self) -> dict[str, object]:
        """Leave the rules and the train out of a copy. Its monitor hands them in again."""
        return {name: value for name, value in vars(self).items() if name not in ("rules", "train")}

    def read(self, now: Moment, time: float, pressure: float) -> None:
        """Take in a pressure, in kPa, as it is read from the train."""
        now.p_pipe = pressure = self.train.p_main(pressure)
        if self.reference is None:
            self._seek_reference(time, pressure)
        elif time - self._adapted_at >= self.rules.T_p_adapt - 1e-9:
            self.reference, self._adapted_at = self.train.p_adapted(pressure, self.reference), time
        now.p_reference = pressure if self.reference is None else self.reference

    def _seek_reference(self, time: float, pressure: float) -> None:
        recent, since = self._recent, time - self.rules.T_p_stable + 1e-9
        recent.append((time, pressure))
        while len(recent) > 1 and recent[1][0] <= since:
            recent.popleft()
        values = [value for _, value in recent]
        if recent[0][0] <= since and self.train.p_is_stable(min(values), max(values)):
            self.reference, self._adapted_at = pressure, time

    def advance(self, now: Moment) -> bool:
        """Run one cycle of TSM or RSM, and tell whether T_bs1 has just shrunk."""
        now.Q_Tbslocked = self.train.feedback_locks(now)
        now.Q_feedback_active = self.train.feedback_starts(now)
        before, self._share = self._share, self.train.feedback_share(now)
        return now.Q_feedback_active and self._share < before

    def reset(self, now: Moment) -> None:
        """End the feedback, as ceiling speed monitoring does."""
        now.Q_Tbslocked = now.Q_feedback_active = False
        self._share = 1.0
