"""The train position: LRBG, SOLR, orientation and confidence interval (3.6.1 to 3.6.4)."""

from typing import NamedTuple

from etcs.model.contract import (
    Data,
    Information,
    Mode,
    Sensed,
    Stage,
    Status,
    codes,
    held,
    messages,
)
from etcs.model.data.national_values import NationalValues
from etcs.model.data.system_version import OperatedVersion
from etcs.model.data.train_data import TrainData
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Anchor, GroupId, Place
from etcs.model.kernel.messages import Message
from etcs.model.position.announced_groups import AnnouncedGroups
from etcs.model.position.odometry import OdometerMark
from etcs.model.position.passed_groups import PassedGroup, PassedGroups
from etcs.model.position.reference_frame import (
    NO_CONSIST,
    Ends,
    LastRelocation,
    ReferenceFrame,
    RelocatedAnchor,
)


class ReportedPosition(NamedTuple):
    """The train position as it is reported to the RBC, in metres.

    None stands for unknown. Without an LRBG, every field is unknown.
    """

    lrbg: GroupId | None = None
    two_groups: bool = False
    """Packet 1 is due, and "nominal" is the direction from `previous` to `lrbg`."""
    previous: GroupId | None = None
    distance: float | None = None
    over: float | None = None
    under: float | None = None
    faces_nominal: bool | None = None
    on_nominal_side: bool | None = None
    runs_nominal: bool | None = None


def report_against(frame: ReferenceFrame, lrbg: PassedGroup, consist: Ends) -> ReportedPosition:
    """Give the position of the train relative to an LRBG.

    A single balise is reported with the previous LRBG (3.4.2.3.3.1), and with no directions if
    there is none (3.4.2.3.3.3).
    """
    now, sign = frame.odometry.now(), frame.sign
    ahead = sign * (now.way - lrbg.mark.way) + frame.overhang + consist[1]
    over, under = frame.doubt(lrbg, now)
    single, nominal = lrbg.nominal is None, lrbg.nominal or lrbg.onwards
    return ReportedPosition(
        lrbg=lrbg.group,
        two_groups=single,
        previous=lrbg.previous if single else None,
        distance=abs(ahead),
        over=over + consist[1] - consist[0],
        under=under + consist[2] - consist[1],
        faces_nominal=sign == nominal if nominal else None,
        on_nominal_side=(sign == nominal) == (ahead >= 0) if nominal else None,
        runs_nominal=frame.odometry.running == nominal if nominal else None,
    )


_SIGNS = {"A": 1, "B": -1}
_MAYBE_ALONE = frozenset((Mode.SB, Mode.SL, Mode.NL, Mode.SH, Mode.PS))


class TrainPosition(Function):
    """Keeps the position of the train, and places trackside information relative to it.

    `front` and `antenna` are the estimated locations of the front end and of the balise antenna.
    Their `_min` and `_max` twins bound the confidence interval. All lie on the same axis as every
    `Place`, and may jump on relocation.
    """

    def __init__(
        self,
        kernel: Kernel,
        train: TrainData,
        national: NationalValues,
        version: OperatedVersion,
        announced: AnnouncedGroups,
    ) -> None:
        super().__init__(kernel)
        self._train, self._national, self._version = train, national, version
        self._announced = announced
        self.frame = ReferenceFrame(self.equipment, self.state.inputs.odometer)
        self.groups = PassedGroups()
        self.moved = 0.0
        """The distance travelled in this cycle, positive along the train orientation."""
        self.turned = False
        """Whether the train orientation has changed in this cycle."""
        self.lrbg: GroupId | None = None
        self.passages = 0
        """How often an LRBG was passed."""
        self._lrbg: PassedGroup | None = None
        self._latest = self.frame.solr
        self._serial = 0
        self._cab = 1
        self._unknown_reported = False
        self._locate()

    def start(self, start: Start) -> None:
        if start.lrbg:
            mark = OdometerMark(start.odometer + self.overhang, 0.0, 0.0)
            self._lrbg = self.new_reference(GroupId(*start.lrbg), mark)
            self._lrbg.nominal, self.lrbg = 1, self._lrbg.group
            self.receive(self._lrbg)
            status = Status.invalid if start.mode == Mode.NP else Status.valid
            self.state.signals.status[Data.train_position] = status

    # Each cycle

    def is_watching(self) -> bool:
        return True

    def update(self) -> None:
        inputs, frame = self.state.inputs, self.frame
        self.turned = False
        if not inputs.powered:
            frame.odometry.skip(inputs)
            self.moved = 0.0
            return
        moved = frame.odometry.advance(inputs)
        if inputs.cab:
            self._cab = _SIGNS[inputs.cab]
        if self._cab != frame.sign:
            self._follow_cab()
        if self._train.consist or frame.consist is not NO_CONSIST:
            self._follow_consist()
        self.moved = frame.sign * moved
        self._locate()

    def _locate(self) -> None:
        """Locate the antenna and the front end. By default the estimated one counts (3.6.1.6)."""
        antenna = self.frame.antenna(self.frame.odometry.now())
        self.antenna_min, self.antenna, self.antenna_max = antenna
        self.front_min, self.front, self.front_max = self.frame.front(antenna)

    def sense(self, sensed: Sensed) -> None:
        sensed.standstill = self.state.standstill
        sensed.position_has_lrbg = self.lrbg is not None

    def react(self) -> None:
        """On leaving No Power the SOLR is the LRBG (3.6.4.2.2.1)."""
        move = self.state.moves.get(Stage.mode)
        if move and move.source == Mode.NP and self._lrbg:
            self._latest = self._lrbg
        if move:
            self.choose_solr()

    # Orientation and length

    @property
    def sign(self) -> int:
        """The train orientation: +1 towards cab A, and -1 towards cab B."""
        return self.frame.sign

    @property
    def overhang(self) -> float:
        """The distance from the balise antenna to the front end of the engine."""
        return self.frame.overhang

    @property
    def rear_min(self) -> float:
        """The min safe rear end (3.6.1.7)."""
        consist = self._train.consist
        if self._engine_alone():
            equipment = self.equipment
            return self.front_min - equipment.antenna_to_front - equipment.antenna_to_rear
        if consist is None or self.state.stored(Data.train_data):
            return self.front_min - self._train.length
        if self.sign == self._cab:
            return self.front_min - consist.front_min - consist.rear_max
        return self.front_min - consist.rear_min - consist.front_max

    def _engine_alone(self) -> bool:
        """Whether the engine's ends count as the train's (4.4.6.1.4, 4.4.8.1.3, 4.4.15.1.3,
        4.4.20.1.4). In Stand By they do unless a length is known (4.4.7.1.6).
        """
        state = self.state
        return state.mode in _MAYBE_ALONE and (
            state.mode != Mode.SB or not (self._train.consist or state.stored(Data.train_data))
        )

    def _follow_cab(self) -> None:
        """The last active cab is the front (3.6.1.5), except in a manoeuvre (3.6.1.5.1)."""
        if not self._train.manoeuvring:
            self._turn("the other cab is active", "3.6.1.5")

    def _turn(self, why: str, clause: str) -> None:
        self.frame.turn()
        self.turned, self.moved = True, -self.moved
        self.log("position", f"the train orientation changes: {why}", clause)
        self.delete_linking()
        self.planner.replan()

    def _consist(self) -> Ends:
        """Give the min, nominal and max length of the consist ahead of the engine.

        The lengths that the train supplies count from the engine's end at the active cab
        (4.4.21.1.7).
        """
        consist = self._train.consist
        if consist is None:
            return NO_CONSIST
        if self.sign == self._cab:
            return consist.front_min, consist.front, consist.front_max
        engine = self.equipment.antenna_to_front + self.equipment.antenna_to_rear
        return consist.rear_min - engine, consist.rear - engine, consist.rear_max - engine

    def _follow_consist(self, manoeuvring: bool = False) -> None:
        """Move the front end to that of the consist, where the consist counts.

        It counts in a manoeuvre, and in Stand By without Train Data (3.6.1.3.4, 3.6.4.1.5). System
        version 1 knows no consist before the engine (6.6.2.1.2).
        """
        state = self.state
        waiting = state.mode == Mode.SB and not state.stored(Data.train_data)
        counts = (manoeuvring or self._train.manoeuvring or waiting) and self._version.x != 1
        if (consist := self._consist() if counts else NO_CONSIST) != self.frame.consist:
            self.frame.lengthen(consist)
            self.planner.replan()

    def _manoeuvre(self, message: Message) -> None:
        """An SM authorisation gives the orientation (3.6.1.5.1, 4.4.21.1.7)."""
        if message.notes.turns_train:
            self._turn("the SM authorisation leads the other way", "3.6.1.5.1")
            [header] = message.find(messages.ManoeuvreAuthorisation)
            shift = self.standard.read.D_REF(header)
            if message.group:
                way = 1 if self.faces_nominal(message.group) else -1
                message.anchor = self.anchor_of(message.group, way * shift)
        self._follow_consist(manoeuvring=True)
        self._locate()

    # Anchors

    def here(self) -> Anchor:
        """Make an anchor whose items lie at the min safe, estimated and max safe front end."""
        return self.frame.anchors.add(RelocatedAnchor(self.front_min, self.front, self.front_max))

    def virtual(self) -> Anchor:
        """Make an anchor at the front end, for a distance that refers to no balise group.

        Relocation does not change how much of such a distance is left (3.6.7.1, 3.6.7.3). That is
        the difference between a location item and the train's end of the same type.
        """
        anchor = RelocatedAnchor(
            self.front_min, self.front, self.front_max, last=LastRelocation.virtual
        )
        return self.frame.anchors.add(anchor)

    def anchor_of(self, group: GroupId, shift: float = 0.0) -> Anchor | None:
        """Make an anchor `shift` metres in advance of a passed or announced group, if known."""
        if (reference := self.groups.find(group)) is not None:
            return self.anchor_at(reference, shift)
        return self._announced.anchor_of(self.frame, group, shift)

    def announced(self, group: GroupId) -> Anchor | None:
        """Make an anchor at a group ahead of the train, if linking says where that is."""
        return self._announced.anchor_of(self.frame, group)

    def anchor_at(self, reference: PassedGroup, shift: float = 0.0) -> RelocatedAnchor:
        """Make an anchor `shift` metres in advance of a passed group (3.6.4.2.3)."""
        anchor = RelocatedAnchor(0.0, 0.0, 0.0, reference=reference, shift=shift)
        self.frame.put(anchor, reference)
        return self.frame.anchors.add(anchor)

    def has_reached(self, place: Place) -> bool:
        """Whether the estimated front end is at or beyond a place, in that place's direction."""
        return (self.front - place.est) * place.anchor.direction >= 0

    def front_beyond(self, place: Place) -> bool:
        """Whether the max safe front end is at or beyond the "max" item of a place.

        A sleeping engine may be hauled against its orientation. Its rear end then comes first.
        """
        if place.anchor.direction > 0:
            return self.front_max >= place.max
        return self.rear_min <= place.min

    def rear_beyond(self, place: Place) -> bool:
        """Whether the min safe rear end is at or beyond the "min" item of a place."""
        if place.anchor.direction > 0:
            return self.rear_min >= place.min
        return self.front_max <= place.max

    def to_odometer(self, location: float) -> float:
        """Give what the odometer will read when the estimated front end is at a location."""
        return self.state.inputs.odometer + self.sign * (location - self.front)

    # Balise groups

    def new_reference(self, group: GroupId | None, mark: OdometerMark) -> PassedGroup:
        """Make the record of passing a balise group at an odometer reading."""
        self._serial += 1
        return PassedGroup(group, mark, self._serial, running=self.frame.odometry.running)

    def last_passage(self, group: GroupId | None, mark: OdometerMark) -> PassedGroup | None:
        """Give the LRBG if this is the same group, read again at the same place."""
        lrbg = self._lrbg
        if lrbg is None or lrbg.group != group or not self.state.stored(Data.train_position):
            return None
        near = sum(self.frame.doubt(lrbg, mark)) + self.standard.values.D_in_group
        return lrbg if abs(mark.way - lrbg.mark.way) <= near else None

    def receive(self, reference: PassedGroup) -> None:
        """Add a group whose message has passed the checks. It replaces an invalid position
        (3.6.1.4).
        """
        if self.state.signals.status[Data.train_position] == Status.invalid:
            self._clear()
        self.groups.passed.append(reference)
        self._latest = reference
        self.choose_solr()

    def choose_solr(self) -> None:
        """Choose the SOLR, and relocate to it if it has changed (3.6.4.2.2).

        While linking is checked, it is the last group received that the linking knows. Otherwise it
        is the last group received.
        """
        linking = self._announced
        solr = (linking.checked and linking.last_known) or self._latest
        if solr is not self.frame.solr:
            self.frame.refer_to(solr)
            self._locate()
            self.planner.replan()

    def delete_linking(self) -> None:
        """Delete the linking, so that the last group received becomes the SOLR."""
        self._announced.clear()
        self.choose_solr()

    def _settle_accuracy(self, reference: PassedGroup) -> None:
        """Correct a group's accuracy if its own message has changed Q_NVLOCACC (3.6.4.1.3)."""
        if reference.national and reference.accuracy != self._national.Q_NVLOCACC:
            self.frame.reassess(reference, self._national.Q_NVLOCACC)
            self._locate()
            self.planner.replan()

    def _become_lrbg(self, reference: PassedGroup) -> None:
        """Make a group the LRBG, once its message has been taken (3.6.2.2.2, 3.6.5.1.8)."""
        if self._lrbg:
            reference.follow(self._lrbg)
        self._lrbg, self.lrbg = reference, reference.group
        self.passages += 1

    def _clear(self) -> None:
        self.groups, self._lrbg, self.lrbg = PassedGroups(), None, None

    # Messages

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Information is relocated when it is evaluated (3.6.4.2.5), however long it has waited."""
        anchor = message.anchor
        if isinstance(anchor, RelocatedAnchor) and anchor.reference:
            message.anchor = self.anchor_at(anchor.reference, anchor.shift)
            message.anchor.direction = anchor.direction
        elif main_signal := message.notes.infill_reference:
            message.anchor = self.announced(main_signal)
            # Not once the main signal's group is read or missed (3.8.4.6.4, 3.9.2.11).
            sensed.infill_placed = message.anchor is not None
        sensed.sm_turns_train = message.notes.turns_train
        if message.holds(Information.coordinate_system):
            sensed.lrbg_ambiguous = self.groups.ambiguous(message.group)  # 3.4.2.3.3.8

    def prepare(self, message: Message) -> None:
        if message.accepted(Information.sm_authorisation):
            self._manoeuvre(message)

    def take(self, message: Message) -> None:
        passed, message.notes.tells_position = message.notes.tells_position, False
        anchor = message.anchor
        reference = anchor.reference if isinstance(anchor, RelocatedAnchor) else None
        if passed and reference and reference in self.groups.passed:
            self._settle_accuracy(reference)
            if held.Q_LINK(message.header) == self.standard.encode.Q_LINK(codes.Q_LINK.linked):
                self._become_lrbg(reference)
        for assignment in message.taken(messages.CoordinateSystemAssignment):
            orientation = self.standard.read.Q_ORIENTATION(assignment)
            self._assign(message.group, nominal=orientation == codes.Q_ORIENTATION.nominal)

    def forget(self, data: Data) -> None:
        if data == Data.train_position:
            self._clear()
            self._latest = self.new_reference(None, self.frame.odometry.now())
            self.delete_linking()

    # The RBC

    def faces_nominal(self, group: GroupId) -> bool | None:
        """Whether the train faces a group's nominal direction. None if that is not known."""
        reference = self.groups.find(group)
        return reference.nominal == self.sign if reference and reference.nominal else None

    def knows(self, group: GroupId | None) -> bool:
        """Whether the RBC may use a group as the LRBG of a message.

        None stands for the unknown LRBG. The RBC may use that from the report of an unknown or
        invalid position until it first names a known group (3.6.2.2.2.3).
        """
        if group is None:
            return self._unknown_reported
        known = self.groups.find(group) is not None
        self._unknown_reported &= not known
        return known

    def report(self, consist: bool = False) -> ReportedPosition:
        """Give the position to send to the RBC, and note that its LRBG has been reported.

        With `consist`, the front end is that of the consist, as an SM request needs. The position
        is that of the driving cab, also when the train reverses (4.4.18.1.7).
        """
        lrbg = self._lrbg
        self._unknown_reported |= lrbg is None or not self.state.stored(Data.train_position)
        if lrbg is None:
            return ReportedPosition()  # 3.6.2.2.2.1
        self.groups.report(lrbg)
        return report_against(self.frame, lrbg, self._consist() if consist else self.frame.consist)

    def _assign(self, group: GroupId | None, nominal: bool) -> None:
        """Give a single balise the co-ordinate system that the RBC assigns to it (3.4.2.3.3.6)."""
        reference = self.groups.find(group)
        if reference and reference.nominal is None and reference.onwards:
            reference.nominal = reference.onwards if nominal else -reference.onwards
