"""What the functions of one on-board share."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from etcs.model.contract import (
    Activity,
    BrakeReason,
    Data,
    Dmi,
    Level,
    Mode,
    Move,
    Standard,
    Status,
    Task,
)
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Event, Inputs
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place
from etcs.model.onboard.plan import Plan
from etcs.model.onboard.start import Equipment

if TYPE_CHECKING:
    from etcs.model.authority.supervised import Authority
    from etcs.model.balises.version import OperatedVersion
    from etcs.model.data.national import NationalValues
    from etcs.model.data.train import TrainData
    from etcs.model.modes.desk import Desk
    from etcs.model.position.position import Position
    from etcs.model.supervision.speed import SpeedMonitoring

F = TypeVar("F", bound=Function)
_HOOKS = [name for name in vars(Function) if not name.startswith("_")]


class Board:
    """`board[SomeFunction]` is that function. `signals` is the spec's state, to be read only."""

    position: "Position"
    authority: "Authority"
    desk: "Desk"
    monitoring: "SpeedMonitoring"
    national: "NationalValues"
    train: "TrainData"
    version: "OperatedVersion"

    def __init__(self, standard: Standard, equipment: Equipment, inputs: Inputs) -> None:
        self.standard, self.equipment = standard, equipment
        self.inputs, self.time = inputs, inputs.time
        self.signals = standard.Signals()
        self.inbox: deque[Message] = deque()
        """Messages that wait for the filters, which take one a cycle."""
        self.moves: dict[str, Move[Any]] = {}
        """The machines that have moved in this cycle."""
        self.events: list[Event] = []
        self.errors: deque[int] = deque(maxlen=8)
        """Values of M_ERROR that are yet to be reported to the RBC."""
        self.situations: list[str] = []
        self.radio_available = True
        """The radio equipment that level 2 needs is in working condition."""
        self.in_radio_hole = False
        """The engine overlaps an announced radio hole."""
        self.rbc_version: str | None = None
        """The system version of the RBC whose area the train is in or is about to enter."""
        self.ma_timeout = float("inf")
        """When the first running section or LOA timer runs out."""
        self.track_deleted = False
        """Track description was deleted in a way that calls for an MA request."""
        self.T_MAR: float | None = None
        self.ma_request_due = False
        """The train is within `T_MAR` of the perturbation location."""
        self.triggered: dict[BrakeReason, tuple[str, str]] = {}
        self.released: set[BrakeReason] = set()
        self.emergency: set[BrakeReason] = set()
        self.plan_outdated = True
        self._functions: dict[type[Function], Function] = {}
        self._answers: dict[str, bool] = {}
        self.hooks: dict[str, list[Callable[..., None]]] = {name: [] for name in _HOOKS}

    def install(self, functions: Iterable[type[Function]]) -> None:
        """Their hooks are called in this order."""
        for kind in functions:
            self._functions[kind] = function = kind(self)
            for name in _HOOKS:
                if getattr(kind, name) is not getattr(Function, name):
                    self.hooks[name].append(getattr(function, name))

    def __getitem__(self, kind: type[F]) -> F:
        return cast(F, self._functions[kind])

    def call(self, hook: str, *arguments: object) -> None:
        for each in self.hooks[hook]:
            each(*arguments)

    # What the spec says

    @property
    def mode(self) -> Mode:
        return self.signals.mode

    @property
    def level(self) -> Level:
        return self.signals.level

    def stored(self, data: Data) -> bool:
        return self.signals.status[data] == Status.valid

    def active(self, task: Task) -> bool:
        """Whether a function runs in the current mode (4.5.2), if only for the ceiling speed."""
        if (answer := self._answers.get(task)) is None:
            cell = self.standard.tables.active_in_mode(self.signals, task, self.mode).result
            answer = self._answers[task] = cell in (Activity.active, Activity.ceiling_only)
        return answer

    def offered(self, item: Dmi) -> bool:
        """Whether the DMI has an input or output in the current mode (4.7.2)."""
        if (answer := self._answers.get(item)) is None:
            answer = self._answers[item] = self.standard.rules.offered(self.signals, item)
        return answer

    def signals_changed(self) -> None:
        self._answers.clear()

    # What a function may ask for

    def log(self, kind: str, text: str, clause: str, **details: Any) -> None:
        """Hand something to the recording device, with this cycle's outputs (3.20.1.2)."""
        self.events.append(Event(self.time, kind, text, clause, details))

    def brake(self, reason: BrakeReason, why: str, clause: str, emergency: bool = False) -> None:
        """Trigger the brake. It stays on until `release` or a change of mode (4.12) ends it."""
        self.triggered[reason] = why, clause
        if emergency:
            self.emergency.add(reason)

    def release(self, reason: BrakeReason) -> None:
        """End a reason, unless it is triggered in the same cycle."""
        self.released.add(reason)

    def shorten(self, situation: str) -> None:
        """Report a situation by its letter in A.3.4.1.2. The authority applies it with `cut`."""
        self.situations.append(situation)

    def cut(self, data: Data, beyond: Place | None) -> None:
        self.call("cut", data, beyond)
        self.replan()

    def replan(self) -> None:
        """What `plan` gives has changed. Messages, deletions and moves imply this."""
        self.plan_outdated = True

    def plan(self) -> Plan:
        self.plan_outdated = False
        self.call("plan", plan := Plan())
        return plan
