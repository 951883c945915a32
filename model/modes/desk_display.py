"""What 4.7.2 shows of modes, levels and the driver's data, and what the train is told."""

from etcs.model.contract import Data, Dmi, Mode, Reversing, Stage, StartOfMission, Trip
from etcs.model.data.driver_data import DriverData
from etcs.model.dmi.desk import Desk
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.desk import DeskView, TrainStatus
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.modes.ato import AtoSelector
from etcs.model.modes.override import OverrideFunction
from etcs.model.position.train_position import TrainPosition

_ENTERING = (Dmi.show_entering_fs, Dmi.show_entering_os, Dmi.show_entering_sm)


class DeskDisplay(Function):
    """Fills in what the driver sees of the mode and the level, and what the train is told."""

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        desk: Desk,
        levels: LevelTransitions,
        driver_data: DriverData,
        override: OverrideFunction,
        ato: AtoSelector,
    ) -> None:
        super().__init__(kernel)
        self._position, self._desk, self._levels = position, desk, levels
        self._driver_data, self._override, self._ato = driver_data, override, ato
        self._view, self._status = DeskView(), TrainStatus()
        self._trip_reason = "unknown"
        self._self_test: str | None = None
        self._nl_acknowledged = False

    def start(self, start: Start) -> None:
        self.on_action(Dmi.ack_nl_not_permitted, self._acknowledge_nl)

    def _acknowledge_nl(self, values: Entered) -> str | None:
        if not self._view.non_leading_not_permitted:
            return "it is not requested"
        self._nl_acknowledged = True
        return None

    def react(self) -> None:
        state = self.state
        self._nl_acknowledged &= state.mode == Mode.NL and not state.signals.non_leading_permitted
        if move := state.moves.get(Stage.mode):
            if move.target == Mode.TR:  # 4.4.13.1.3, 4.4.14.1.2.1
                self._trip_reason = "; ".join(each.description for each in move.conditions)
            if move.source == Mode.NP and move.target == Mode.SB:
                self._test_itself()
            elif move.target != Mode.SF:
                self._self_test = None
        self._view, self._status = self._desk_view(), self._train_status()

    def _test_itself(self) -> None:
        """Run the self-test, unasked, and keep its result for display (FRS-26, FRS-27, FRS-28).

        It fails if a fault is present at power-on, and System Failure follows.
        """
        self._self_test = result = "failed" if self.state.signals.safety_fault else "passed"
        self.log("self_test", f"the self-test has {result}", "4.4.5.1.1", result=result)

    def show(self, outputs: Outputs) -> None:
        if self._desk.action:
            self._view = self._desk_view()
        outputs.desk, outputs.train_status = self._view, self._status
        state = self.state
        if (speed := state.inputs.set_speed) is not None and state.signals.desk_open:
            outputs.set_speed = speed if state.offered(Dmi.show_set_speed) else None

    def _train_status(self) -> TrainStatus:
        mode = self.state.mode
        return TrainStatus(
            remote_shunting=mode in (Mode.SH, Mode.SM),  # 4.4.8.1.4, 4.4.21.1.13
            automatic_driving=mode == Mode.AD,  # 4.4.16.1.6
            engine_faces_authority=self._position.sign == 1 if mode == Mode.SM else None,
        )

    def _desk_view(self) -> DeskView:
        """An open desk shows the mode (4.4.2.1), and isolation is always shown (4.4.3.1.2)."""
        state, signals, shows = self.state, self.state.signals, self.state.offered
        if state.mode == Mode.IS:
            return DeskView(state.signals.mode)
        if not (signals.desk_open and shows(Dmi.show_mode)):  # 4.4.6.1.2, 4.4.20.1.2
            return DeskView()
        levels, data = self._levels, self._driver_data
        selector = "on" if self._ato.on else "stand-by"
        has_number = self._valid(Dmi.show_running_number, Data.train_running_number)
        return DeskView(
            mode=signals.mode,
            level=levels.current if self._valid(Dmi.show_level, Data.operated_level) else None,
            announced_level=levels.announced if shows(Dmi.show_level_announcement) else None,
            step=self._step(),
            entry=self._desk.entry,
            self_test=self._self_test,
            trip_reason=self._trip_reason if shows(Dmi.show_trip_reason) else None,
            override=self._override.shown and shows(Dmi.show_override),
            # 3.15.4.7, 5.13.1.3
            reversing_permitted=signals.reversing != Reversing.idle,
            # 4.4.9.1.4, 4.4.12.1.7, 4.4.21.1.6
            entering=not signals.profiles_cover_train and any(map(shows, _ENTERING)),
            authorised_direction=self._direction(),
            non_leading_not_permitted=self._asks_about_nl(),
            ato_selector=selector if shows(Dmi.set_ato_selector) else None,
            driver_id=data.driver_id if self._valid(Dmi.show_driver_id, Data.driver_id) else None,
            running_number=data.running_number if has_number else None,
            language=data.language,
        )

    def _valid(self, item: Dmi, data: Data) -> bool:
        """Stored data can be viewed (3.18.6.1) if it is valid (3.18.6.2)."""
        return self.state.offered(item) and self.state.stored(data)

    def _direction(self) -> str | None:
        """Give the direction that SM authorises, as seen from the active cab (4.4.21.1.9)."""
        state = self.state
        if not state.offered(Dmi.show_authorised_direction):
            return None
        return "forward" if (self._position.sign == 1) == (state.inputs.cab == "A") else "backward"

    def _asks_about_nl(self) -> bool:
        """Whether the driver must acknowledge that Non Leading is not permitted (4.4.15.1.1.3)."""
        withdrawn = not (self.state.signals.non_leading_permitted or self._nl_acknowledged)
        return withdrawn and self.state.offered(Dmi.show_nl_not_permitted)

    def _step(self) -> str | None:
        signals = self.state.signals
        if signals.start_of_mission != StartOfMission.S0:
            return str(signals.start_of_mission)
        return None if signals.trip == Trip.S010 else str(signals.trip)
