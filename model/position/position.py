"""The train position: LRBG, SOLR, orientation and confidence interval (3.6.1 to 3.6.4)."""

from etcs.model.contract import Data, Information, Mode, Sensed, Status, messages
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Anchor, GroupId
from etcs.model.onboard.start import Start
from etcs.model.position.anchors import Ends, Last, Tracked
from etcs.model.position.frame import NO_CONSIST, Frame
from etcs.model.position.groups import Groups, Reference
from etcs.model.position.linking import Linking
from etcs.model.position.odometry import Mark
from etcs.model.position.report import Report, report_against

_SIGNS = {"A": 1, "B": -1}
_ENGINE_ALONE = frozenset((Mode.SL, Mode.NL, Mode.SH, Mode.PS))


class Position(Function):
    """`board.position`. Its locations are on the axis of every `Place`, and jump on relocation."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.position = self
        self.frame, self.groups = Frame(board.equipment, board.inputs.odometer), Groups()
        self.moved = 0.0
        """The way of this cycle, positive along the train orientation."""
        self.speed = 0.0
        self.standstill = True
        self.turned = False
        """Whether the train orientation has changed in this cycle."""
        self.lrbg: GroupId | None = None
        self.passages = 0
        """How often an LRBG was passed."""
        self.reading_group = False
        """Whether a whole group is read whose message has yet to reach the inbox (A.3.5.2)."""
        self.engine_only = False
        """System version 1 knows no consist before the engine (6.6.2.1.2)."""
        self._lrbg: Reference | None = None
        self._latest = self.frame.solr
        self._serial = 0
        self._cab = 1
        self._unknown_reported = False
        self._locate()

    def start(self, start: Start) -> None:
        if start.lrbg:
            mark = Mark(start.odometer + self.overhang, 0.0, 0.0)
            self._lrbg = self.new_reference(GroupId(*start.lrbg), mark)
            self._lrbg.nominal, self.lrbg = 1, self._lrbg.group
            self.receive(self._lrbg)
            status = Status.invalid if start.mode == Mode.NP else Status.valid
            self.board.signals.status[Data.train_position] = status

    # Each cycle

    def update(self) -> None:
        inputs, frame = self.board.inputs, self.frame
        self.speed, self.standstill, self.turned = inputs.speed, inputs.speed == 0, False
        if not inputs.powered:
            frame.odometry.skip(inputs)
            self.moved = 0.0
            return
        moved = frame.odometry.advance(inputs)
        if inputs.cab:
            self._cab = _SIGNS[inputs.cab]
        if self._cab != frame.sign:
            self._follow_cab()
        if self.board.train.consist or frame.consist is not NO_CONSIST:
            self._follow_consist()
        self.moved = frame.sign * moved
        self._locate()

    def _locate(self) -> None:
        """`front` is the estimated front end, which counts unless a clause says more (3.6.1.6)."""
        antenna = self.frame.antenna(self.frame.odometry.now())
        self.antenna_min, self.antenna, self.antenna_max = antenna
        self.front_min, self.front, self.front_max = self.frame.front(antenna)

    def sense(self, sensed: Sensed) -> None:
        sensed.standstill = self.standstill
        sensed.position_has_lrbg = self.lrbg is not None

    def react(self) -> None:
        """On leaving No Power the SOLR is the LRBG (3.6.4.2.2.1)."""
        move = self.board.moves.get("mode")
        if move and move.source == Mode.NP and self._lrbg:
            self._latest = self._lrbg
        if move:
            self.choose_solr()

    # Orientation and length

    @property
    def sign(self) -> int:
        """+1 if the train is oriented towards cab A, else -1."""
        return self.frame.sign

    @property
    def overhang(self) -> float:
        return self.frame.overhang

    @property
    def rear_min(self) -> float:
        """The min safe rear end (3.6.1.7)."""
        consist = self.board.train.consist
        if self._engine_alone():
            equipment = self.board.equipment
            return self.front_min - equipment.antenna_to_front - equipment.antenna_to_rear
        if consist is None or self.board.stored(Data.train_data):
            return self.front_min - self.board.train.length
        if self.sign == self._cab:
            return self.front_min - consist.front_min - consist.rear_max
        return self.front_min - consist.rear_min - consist.front_max

    def _engine_alone(self) -> bool:
        """The engine's ends are the train's (4.4.6.1.4, 4.4.8.1.3, 4.4.15.1.3, 4.4.20.1.4), in
        Stand By too unless a length is known (4.4.7.1.6).
        """
        board = self.board
        if board.mode == Mode.SB:
            return board.train.consist is None and not board.stored(Data.train_data)
        return board.mode in _ENGINE_ALONE

    def _follow_cab(self) -> None:
        """The last active cab is the front (3.6.1.5), except in a manoeuvre (3.6.1.5.1)."""
        if not self.board.train.manoeuvring:
            self._turn("the other cab is active", "3.6.1.5")

    def _turn(self, why: str, clause: str) -> None:
        self.frame.turn()
        self.turned, self.moved = True, -self.moved
        self.board.log("position", f"the train orientation changes: {why}", clause)
        self.board[Linking].forget(Data.linking)
        self.board.replan()

    def _consist(self) -> Ends:
        """Beyond the engine. Its lengths count from the end at the active cab (4.4.21.1.7)."""
        consist = self.board.train.consist
        if consist is None:
            return NO_CONSIST
        if self.sign == self._cab:
            return consist.front_min, consist.front, consist.front_max
        engine = self.board.equipment.antenna_to_front + self.board.equipment.antenna_to_rear
        return consist.rear_min - engine, consist.rear - engine, consist.rear_max - engine

    def _follow_consist(self, manoeuvring: bool = False) -> None:
        """It counts in a manoeuvre, and in Stand By without Train Data (3.6.1.3.4, 3.6.4.1.5)."""
        board = self.board
        waiting = board.mode == Mode.SB and not board.stored(Data.train_data)
        counts = (manoeuvring or board.train.manoeuvring or waiting) and not self.engine_only
        if (consist := self._consist() if counts else NO_CONSIST) != self.frame.consist:
            self.frame.lengthen(consist)
            board.replan()

    def _manoeuvre(self, message: Message) -> None:
        """An SM authorisation gives the orientation (3.6.1.5.1, 4.4.21.1.7)."""
        if message.notes.turns_train:
            self._turn("the SM authorisation leads the other way", "3.6.1.5.1")
            [header] = message.find(messages.ManoeuvreAuthorisation)
            shift = self.board.standard.number("D_REF", header.D_REF, header.Q_SCALE)
            if message.group:
                way = 1 if self.faces_nominal(message.group) else -1
                message.anchor = self.anchor_of(message.group, way * shift)
        self._follow_consist(manoeuvring=True)
        self._locate()

    # Anchors

    def here(self) -> Anchor:
        """An anchor at the front end: each item lies at the train's end of the same type."""
        return self.frame.anchors.add(Tracked(self.front_min, self.front, self.front_max))

    def virtual(self) -> Anchor:
        """The start of a distance that no balise group bears on (3.6.7.1, 3.6.7.3).

        What is left of it is the difference between an item and the train's end of the same type.
        """
        anchor = Tracked(self.front_min, self.front, self.front_max, last=Last.virtual)
        return self.frame.anchors.add(anchor)

    def anchor_of(self, group: GroupId, shift: float = 0.0) -> Anchor | None:
        """A new anchor `shift` in advance of a group that was passed or is announced, if known."""
        if (reference := self.groups.find(group)) is not None:
            return self.anchor_at(reference, shift)
        return self.board[Linking].anchor_of(group, shift)

    def announced(self, group: GroupId) -> Anchor | None:
        """A new anchor at a group that linking places ahead of the train."""
        return self.board[Linking].anchor_of(group)

    def anchor_at(self, reference: Reference, shift: float = 0.0) -> Tracked:
        """What the distances of some information count from, as location items (3.6.4.2.3)."""
        anchor = Tracked(0.0, 0.0, 0.0, reference=reference, shift=shift)
        self.frame.put(anchor, reference)
        return self.frame.anchors.add(anchor)

    def to_odometer(self, location: float) -> float:
        """What the odometer reads when the estimated front end is at a location."""
        return self.board.inputs.odometer + self.sign * (location - self.front)

    # Balise groups

    def new_reference(self, group: GroupId | None, mark: Mark) -> Reference:
        self._serial += 1
        return Reference(group, mark, self._serial, running=self.frame.odometry.running)

    def last_passage(self, group: GroupId | None, mark: Mark) -> Reference | None:
        """The LRBG, if it is this group and lies at this place."""
        lrbg = self._lrbg
        if lrbg is None or lrbg.group != group or not self.board.stored(Data.train_position):
            return None
        near = sum(self.frame.doubt(lrbg, mark)) + self.board.standard.values.D_in_group
        return lrbg if abs(mark.way - lrbg.mark.way) <= near else None

    def receive(self, reference: Reference) -> None:
        """A group's message has passed the checks. An invalid position goes (3.6.1.4)."""
        if self.board.signals.status[Data.train_position] == Status.invalid:
            self._clear()
        self.groups.passed.append(reference)
        self._latest = reference
        self.choose_solr()

    def choose_solr(self) -> None:
        """The last group that linking knows while it is checked, else the last one (3.6.4.2.2)."""
        linking = self.board[Linking]
        solr = (linking.checked and linking.last_known) or self._latest
        if solr is not self.frame.solr:
            self.frame.refer_to(solr)
            self._locate()
            self.board.replan()

    def _settle_accuracy(self, reference: Reference) -> None:
        """The group itself may have brought new national values, or ended the old (3.6.4.1.3)."""
        if reference.national and reference.accuracy != self.board.national.Q_NVLOCACC:
            self.frame.reassess(reference, self.board.national.Q_NVLOCACC)
            self._locate()
            self.board.replan()

    def _become_lrbg(self, reference: Reference) -> None:
        """Only once its message is taken may a group be reported (3.6.2.2.2, 3.6.5.1.8)."""
        if self._lrbg:
            reference.follow(self._lrbg)
        self._lrbg, self.lrbg = reference, reference.group
        self.passages += 1

    def _clear(self) -> None:
        self.groups, self._lrbg, self.lrbg = Groups(), None, None

    # Messages

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Information is relocated when it is evaluated (3.6.4.2.5), however long it has waited."""
        anchor = message.anchor
        if isinstance(anchor, Tracked) and anchor.reference:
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
        reference, message.notes.passage = message.notes.passage, None
        if reference and reference in self.groups.passed:
            self._settle_accuracy(reference)
            if getattr(message.header, "Q_LINK", False):
                self._become_lrbg(reference)
        for assignment in message.taken(messages.CoordinateSystemAssignment):
            self._assign(message.group, nominal=bool(assignment.Q_ORIENTATION))

    def forget(self, data: Data) -> None:
        if data == Data.train_position:
            self._clear()
            self._latest = self.new_reference(None, self.frame.odometry.now())
            self.board[Linking].forget(Data.linking)

    # The RBC

    def faces_nominal(self, group: GroupId) -> bool | None:
        """Whether the train is oriented as a group is. None if that has no co-ordinate system."""
        reference = self.groups.find(group)
        return reference.nominal == self.sign if reference and reference.nominal else None

    def knows(self, group: GroupId | None) -> bool:
        """Whether the RBC may refer to a group. To none it may from the report of an unknown or
        invalid position until it first names one (3.6.2.2.2.3).
        """
        if group is None:
            return self._unknown_reported
        known = self.groups.find(group) is not None
        self._unknown_reported &= not known
        return known

    def report(self, consist: bool = False) -> Report:
        """The position that is about to be sent. `consist` counts it, as an SM request does.

        It is that of the driving cab, also when the train reverses (4.4.18.1.7).
        """
        lrbg = self._lrbg
        self._unknown_reported |= lrbg is None or not self.board.stored(Data.train_position)
        if lrbg is None:
            return Report()  # 3.6.2.2.2.1
        self.groups.report(lrbg)
        return report_against(self.frame, lrbg, self._consist() if consist else self.frame.consist)

    def _assign(self, group: GroupId | None, nominal: bool) -> None:
        """The RBC orients a single balise against the direction reference (3.4.2.3.3.6)."""
        reference = self.groups.find(group)
        if reference and reference.nominal is None and reference.onwards:
            reference.nominal = reference.onwards if nominal else -reference.onwards
