"""Monitoring of odometer accuracy (3.6.8)."""

from collections import deque

from etcs.model.contract import Dmi, Sensed, Task, codes
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel
from etcs.model.position.train_position import TrainPosition

_MILLIMETRES = 3


class OdometerMonitor(Function):
    """Finds an odometer impaired or unsafe when its errors over a fixed distance grow too large.

    The growth of the over-reading amount and that of the under-reading amount are added up apart.
    """

    def __init__(self, kernel: Kernel, position: TrainPosition) -> None:
        super().__init__(kernel)
        self._position = position
        values = self.standard.values
        self._interval: float = values.D_odometry_check
        self._total: float = values.D_odometry_total
        count = round(self._total / self._interval)
        self._intervals: deque[tuple[float, float]] = deque(maxlen=count)
        self._way = self._over = self._under = 0.0
        """The distance run in the current interval, and the errors gathered in it."""
        self._to_recover = 0
        """The intervals that an impaired odometer has yet to measure well."""
        self._unsafe = False

    def is_watching(self) -> bool:
        return True

    def update(self) -> None:
        self._unsafe = False
        if self.state.active(Task.store_odometry_error):
            self._add(abs(self._position.moved), *self._position.frame.odometry.doubted)

    def _add(self, way: float, over: float, under: float) -> None:
        """Cut the way into fixed intervals (3.6.8.3, 3.6.8.4), and keep the last (3.6.8.2)."""
        if way > (most := 2 * self._total):  # Of such a leap, only the end is remembered.
            way, over, under = most, over * most / way, under * most / way
        while self._way + way >= self._interval:
            part = (self._interval - self._way) / way
            self._intervals.append((self._over + part * over, self._under + part * under))
            way, over, under = way * (1 - part), over * (1 - part), under * (1 - part)
            self._way = self._over = self._under = 0.0
            self._check()
        self._way, self._over, self._under = self._way + way, self._over + over, self._under + under

    def _check(self) -> None:
        """Compare the errors with the limits, even before the total distance is run (3.6.8.8)."""
        values = self.standard.values
        worst = round(max(map(sum, zip(*self._intervals, strict=True))), _MILLIMETRES)
        if not self.state.active(Task.check_odometer):
            return
        if worst > values.D_odometry_unsafe:
            self._fail(worst)
        elif worst > values.D_odometry_impaired:
            self._impair(worst)
        elif self._to_recover:
            self._to_recover -= 1  # 3.6.8.6

    def _fail(self, worst: float) -> None:
        """Report the odometer as unsafe, on which the spec goes to System Failure (3.6.8.7)."""
        self._unsafe = True
        self.errors.append(codes.M_ERROR.odometer_unsafe)
        self.log("position", f"the odometry errors add up to {worst:.0f} m", "3.6.8.7")

    def _impair(self, worst: float) -> None:
        if not self._to_recover:
            self.errors.append(codes.M_ERROR.odometer_impaired)
            text = f"the odometer is impaired: its errors add up to {worst:.0f} m"
            self.log("position", text, "3.6.8.5")
        self._to_recover = self._intervals.maxlen or 0

    def sense(self, sensed: Sensed) -> None:
        sensed.odometry_unsafe = self._unsafe

    def show(self, outputs: Outputs) -> None:
        """Tell the driver for as long as the odometer is impaired (3.6.8.6.2)."""
        if self._to_recover and self.state.offered(Dmi.show_odometer_impairment):
            outputs.odometer_impaired = True
            outputs.texts.append("Odometer impaired")
