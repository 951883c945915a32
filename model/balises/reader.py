"""From the balises under the antenna to messages that have passed the checks of A.3.3."""

from etcs.model.balises import telegram as telegrams
from etcs.model.balises.consistency import consistent
from etcs.model.balises.content import Content
from etcs.model.balises.covers import Covers
from etcs.model.balises.expectation import Expectation
from etcs.model.balises.passage import Passage
from etcs.model.balises.reactions import Reactions
from etcs.model.balises.telegram import Telegram, major
from etcs.model.balises.version import OperatedVersion
from etcs.model.contract import Acceptance, Information, Origin, Sensed, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Balise
from etcs.model.onboard.message import Message, of_layout
from etcs.model.onboard.notes import Notes
from etcs.model.onboard.places import Anchor
from etcs.model.position.groups import BY_CROSSING, Reference
from etcs.model.position.linking import Link, Linking
from etcs.model.position.odometry import Mark
from etcs.model.supervision.movement import authorised_direction


class Reader(Function):
    """A group is checked only when the message of the one before has been through the filters."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._passages: list[Passage] = []
        self._open: Passage | None = None
        self._sent: Message | None = None
        self._infill: Message | None = None

    def update(self) -> None:
        board = self.board
        if not (board.inputs.balises or self._passages):
            return
        if not board.inputs.powered:
            self._passages, self._open = [], None
        for balise in board.inputs.balises if board.inputs.powered else ():
            self._detect(balise)
        self._close_if_over(board.position.frame.odometry.now())
        while self._passages and self._passages[0] is not self._open:
            if self._sent in board.inbox:
                break
            self._check(self._passages.pop(0))
        board[Expectation].unjudged = self._passages
        board.position.reading_group = len(self._passages) > (self._open is not None)  # A.3.5.2

    # Telegrams

    def _detect(self, balise: Balise) -> None:
        board, odometry = self.board, self.board.position.frame.odometry
        mark = odometry.at(balise.odometer)
        telegram = telegrams.read(board.standard.language, balise.data, mark)
        if why := self._reason_to_ignore(telegram):
            name = f"a balise of group {telegram.group}" if telegram else "an unreadable balise"
            board.log("ignored", f"{name}: {why[0]}", why[1])
            return
        board[Expectation].detected(mark)
        self._close_if_over(mark)
        if self._open is None or not self._open.admits(telegram):
            speed, since = board.inputs.speed, abs(board.inputs.odometer - balise.odometer)
            time = board.time - (since / speed if speed else 0.0)
            self._open = Passage(mark, odometry.running, time)
            self._passages.append(self._open)
        self._open.add(telegram, mark, odometry.running)
        if self._open.to_come() <= 0:
            self._open = None

    def _reason_to_ignore(self, telegram: Telegram | None) -> tuple[str, str] | None:
        """The version is checked first (3.17.3.3), though a cover prevails (3.15.9.3.1)."""
        board = self.board
        if self._against_authority():
            return "the train moves against its authorised direction", "3.14.3.6"
        if telegram is None:
            return None
        if major(telegram.header.M_VERSION) == 0:
            return f"system version {telegram.version}", "3.17.3.5"
        if board[Covers].hides(telegram):
            return "it is under a virtual cover", "3.15.9.3"
        if major(telegram.header.M_VERSION) > board[OperatedVersion].highest:
            board[Reactions].version_too_high = True
            return f"system version {telegram.version} is not supported", "3.17.3.5"
        return None

    def _against_authority(self) -> bool:
        position = self.board.position
        running = 0 if position.standstill else position.frame.odometry.running * position.sign
        return running * authorised_direction(self.board) < 0

    def _close_if_over(self, now: Mark) -> None:
        """The antenna is certainly beyond where the rest of the group could be (3.16.2.2.2)."""
        if (passage := self._open) is None:
            return
        way = now.way - passage.last.way
        over, _ = now.doubt_since(passage.last, 1 if way > 0 else -1)
        doubt = over + 2 * self.board.equipment.balise_error
        if round(abs(way) - doubt, 6) > passage.to_come() * self.board.standard.values.D_in_group:
            self._open = None

    # Groups

    def _check(self, passage: Passage) -> None:
        """Linking has no say on an unlinked group (3.4.4.4.2.2), or if unchecked (3.4.4.5.1).

        Only a message that passes goes on to change the operated version (3.17.3.4).
        """
        board, expectation = self.board, self.board[Expectation]
        expectation.watch_cross_talk(passage)
        if passage.linked and board[Linking].checked:
            if link := expectation.admit(passage):
                self._accept(passage, link)
        elif consistent(board, passage, self._direction(passage.nominal, passage)):
            self._accept(passage, expectation.recognise(passage))

    def _direction(self, nominal: int | None, passage: Passage) -> bool | None:
        """The train orientation counts, but in SL, PS and SH the crossing (3.6.3.1.3.1)."""
        way = passage.running if self.board.mode in BY_CROSSING else self.board.position.sign
        return None if nominal is None else nominal == way

    def _reference(self, passage: Passage, link: Link | None) -> Reference:
        """Its accuracy is from linking or else national (3.6.4.1.3), and stays (3.6.4.1.4)."""
        position, mark = self.board.position, passage.location or passage.first
        reference = position.new_reference(passage.group, mark)
        reference.running, reference.nominal = passage.running, passage.nominal
        reference.accuracy = link.accuracy if link else self.board.national.Q_NVLOCACC
        again = position.last_passage(passage.group, mark)
        reference.national = not (link or again)
        if again:
            reference.accuracy = again.accuracy
            reference.nominal = reference.nominal or again.nominal
        if link and passage.nominal is None:
            reference.nominal = position.sign if link.nominal else -position.sign  # 3.4.2.3.2.2
        return reference

    def _accept(self, passage: Passage, link: Link | None) -> None:
        board, reference = self.board, self._reference(passage, link)
        content = self._content(passage, self._direction(reference.nominal, passage))
        newest = max(passage.read.values(), key=lambda telegram: telegram.header.M_VERSION)
        message = Message(
            medium="balise",
            origin=Origin.non_infill,
            time=passage.time,
            header=newest.header,
            packets=content.plain(),
            group=passage.group,
            version=newest.version,
            notes=Notes(untranslated=content.received()),
        )
        reference.repositions = bool(passage.linked and message.find(packets.Repositioning))
        reference.repositions &= passage.nominal is not None
        self._log(passage, reference)
        content.log_ignored(passage)
        board[OperatedVersion].determine(message)
        if self._tells_position():
            self._place_train(reference, link, message)
            message.notes.passage = reference
        message.anchor = self._anchor(reference)
        self._sent, self._infill = message, content.infill(message)
        board.inbox.appendleft(message)

    def _log(self, passage: Passage, reference: Reference) -> None:
        way = "nominal" if reference.nominal == passage.running else "reverse"
        text = f"{passage} is passed in its {way} direction"
        if reference.nominal is None:
            text = f"{passage} is passed, and has no co-ordinate system"
        self.board.log("balise", text, "3.4.2.2.2", group=str(passage.group))

    def _anchor(self, reference: Reference) -> Anchor:
        """Distances count from the group (3.6.2.1.1), the way for which they are valid."""
        anchor = self.board.position.anchor_at(reference)
        if self.board.mode in BY_CROSSING:
            anchor.direction = reference.running * self.board.position.sign
        return anchor

    def _content(self, passage: Passage, nominal: bool | None) -> Content:
        content = Content(self.board, nominal)
        for telegram in passage.used():
            content.add(telegram.packets, telegram.version)
        for telegram in passage.defaulted():
            content.add(of_layout(telegram.packets, packets.DefaultInformation), telegram.version)
        for telegram in passage.repeated():
            content.add_forwarded(telegram.packets, telegram.version)
        return content

    def _tells_position(self) -> bool:
        """A group whose identity the filters will reject does not count as passed (A.3.3.2)."""
        board = self.board
        identity = Information.location_identity
        answer = board.standard.tables.accepted_in_mode(board.signals, identity, board.mode)
        return bool(answer.result == Acceptance.accept)

    def _place_train(self, reference: Reference, link: Link | None, message: Message) -> None:
        linking = self.board[Linking]
        if link:
            linking.found(link, reference)
        self.board.position.receive(reference)
        if link:
            linking.count_from(reference)
            message.notes.first_possible = link.first
            message.notes.repositioning = link.group is None

    # Messages

    def describe(self, message: Message, sensed: Sensed) -> None:
        sensed.group_passed = message is self._sent and message.origin == Origin.non_infill

    def take(self, message: Message) -> None:
        """Infill is judged after the rest of its message (4.8.1.5)."""
        if message is self._sent:
            infill, self._sent, self._infill = self._infill, None, None
            if infill and not self._rejected_before_transition(infill):
                self._sent = infill
                self.board.inbox.appendleft(infill)

    def _rejected_before_transition(self, infill: Message) -> bool:
        """A level that its own message leaves still has the first say (4.8.1.3.1)."""
        board, standard = self.board, self.board.standard
        if not standard.rules.level_order_due(board.signals):
            return False
        kind = Information.infill_location
        answer = standard.tables.accepted_in_level(board.signals, kind, Origin.infill, board.level)
        if rejected := answer.result == Acceptance.reject:
            board.log("ignored", f"infill of {infill}: {answer}", "4.8.1.3.1")
        return bool(rejected)
