"""From the balises under the antenna to messages that have passed the checks of A.3.3."""

from etcs.model.balises.error_reactions import BaliseErrorReactions, MessageConsistency
from etcs.model.balises.group_passage import GroupPassage, ReceivedTelegram, read_balise
from etcs.model.balises.linking_consistency import LinkingConsistency
from etcs.model.balises.message_content import MessageContent
from etcs.model.balises.virtual_covers import VirtualBaliseCovers
from etcs.model.contract import Acceptance, Information, Origin, Sensed, of_layout, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.data.system_version import OperatedVersion, major
from etcs.model.interface.cycle import Balise
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Anchor
from etcs.model.kernel.messages import Message, MessageNotes
from etcs.model.position.announced_groups import AnnouncedGroup, AnnouncedGroups
from etcs.model.position.linking import Linking
from etcs.model.position.odometry import OdometerMark
from etcs.model.position.passed_groups import BY_CROSSING, PassedGroup
from etcs.model.position.train_position import TrainPosition
from etcs.model.reception.translation import Translator


class BaliseReader(Function):
    """Gathers balises into groups, checks each group, and queues its message for the filters.

    A group is checked only when the message of the one before has been through the filters.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        linking: Linking,
        announced: AnnouncedGroups,
        linking_check: LinkingConsistency,
        reactions: BaliseErrorReactions,
        covers: VirtualBaliseCovers,
        national: NationalValues,
        version: OperatedVersion,
        translator: Translator,
    ) -> None:
        super().__init__(kernel)
        self._position, self._linking, self._linking_check = position, linking, linking_check
        self._reactions, self._covers, self._national = reactions, covers, national
        self._version, self._translator = version, translator
        self._announced = announced
        self._consistency = MessageConsistency(kernel, reactions, translator)
        self._passages: list[GroupPassage] = []
        self._open: GroupPassage | None = None
        self._sent: Message | None = None
        self._infill: Message | None = None

    def is_watching(self) -> bool:
        return bool(self._passages)

    def update(self) -> None:
        state = self.state
        if not (state.inputs.balises or self._passages):
            return
        if not state.inputs.powered:
            self._passages, self._open = [], None
        for balise in state.inputs.balises if state.inputs.powered else ():
            self._detect(balise)
        self._close_if_over(self._position.frame.odometry.now())
        while self._passages and self._passages[0] is not self._open:
            if self._sent in self.inbox:
                break
            self._check(self._passages.pop(0))
        self._linking_check.await_judgement(self._passages)
        self.inbox.group_unchecked = len(self._passages) > (self._open is not None)  # A.3.5.2

    # Telegrams

    def _detect(self, balise: Balise) -> None:
        state, odometry = self.state, self._position.frame.odometry
        mark = odometry.at(balise.odometer)
        telegram = read_balise(self.standard, balise.data, mark)
        if why := self._reason_to_ignore(telegram):
            name = f"a balise of group {telegram.group}" if telegram else "an unreadable balise"
            self.log("ignored", f"{name}: {why[0]}", why[1])
            return
        self._linking_check.detected(mark)
        self._close_if_over(mark)
        if self._open is None or not self._open.admits(telegram):
            speed, since = state.inputs.speed, abs(state.inputs.odometer - balise.odometer)
            time = state.time - (since / speed if speed else 0.0)
            self._open = GroupPassage(mark, odometry.running, time)
            self._passages.append(self._open)
        self._open.add(telegram, mark, odometry.running)
        if self._open.to_come() <= 0:
            self._open = None

    def _reason_to_ignore(self, telegram: ReceivedTelegram | None) -> tuple[str, str] | None:
        """Give the reason and the clause for ignoring a balise, if there is one.

        The version is checked before the content (3.17.3.3), though a cover prevails (3.15.9.3.1).
        """
        if self._against_authority():
            return "the train moves against its authorised direction", "3.14.3.6"
        if telegram is None:
            return None
        if major(telegram.header.M_VERSION) == 0:
            return f"system version {telegram.version}", "3.17.3.5"
        if self._covers.hides(telegram):
            return "it is under a virtual cover", "3.15.9.3"
        if major(telegram.header.M_VERSION) > self._version.highest:
            self._reactions.report_version_too_high()
            return f"system version {telegram.version} is not supported", "3.17.3.5"
        return None

    def _against_authority(self) -> bool:
        position = self._position
        running = 0 if self.state.standstill else position.frame.odometry.running * position.sign
        return running * self.state.authorised_direction() < 0

    def _close_if_over(self, now: OdometerMark) -> None:
        """End the passage once the antenna is surely beyond the rest of the group (3.16.2.2.2)."""
        if (passage := self._open) is None:
            return
        way = now.way - passage.last.way
        over, _ = now.doubt_since(passage.last, 1 if way > 0 else -1)
        doubt = over + 2 * self.equipment.balise_error
        if round(abs(way) - doubt, 6) > passage.to_come() * self.standard.values.D_in_group:
            self._open = None

    # Groups

    def _check(self, passage: GroupPassage) -> None:
        """Check a group against the linking or on its own, and accept it if it passes.

        Linking has no say on an unlinked group (3.4.4.4.2.2), or while it is not checked
        (3.4.4.5.1). Only a message that passes goes on to change the operated version (3.17.3.4).
        """
        self._linking_check.watch_cross_talk(passage)
        if passage.linked and self._announced.checked:
            if link := self._linking_check.admit(passage):
                self._accept(passage, link)
        elif self._consistency.consistent(passage, self._direction(passage.nominal, passage)):
            self._accept(passage, self._linking_check.recognise(passage))

    def _direction(self, nominal: int | None, passage: GroupPassage) -> bool | None:
        """Whether the group's nominal direction applies to the train, or None if it has none.

        The train orientation counts, but in SL, PS and SH the direction of crossing (3.6.3.1.3.1).
        """
        way = passage.running if self.state.mode in BY_CROSSING else self._position.sign
        return None if nominal is None else nominal == way

    def _reference(self, passage: GroupPassage, link: AnnouncedGroup | None) -> PassedGroup:
        """Make a group into a location reference.

        Its accuracy comes from linking or else the national value (3.6.4.1.3), and stays as it is
        when the group is passed again (3.6.4.1.4).
        """
        position, mark = self._position, passage.location or passage.first
        reference = position.new_reference(passage.group, mark)
        reference.running, reference.nominal = passage.running, passage.nominal
        reference.accuracy = link.accuracy if link else self._national.Q_NVLOCACC
        again = position.last_passage(passage.group, mark)
        reference.national = not (link or again)
        if again:
            reference.accuracy = again.accuracy
            reference.nominal = reference.nominal or again.nominal
        if link and passage.nominal is None:
            reference.nominal = position.sign if link.nominal else -position.sign  # 3.4.2.3.2.2
        return reference

    def _accept(self, passage: GroupPassage, link: AnnouncedGroup | None) -> None:
        reference = self._reference(passage, link)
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
            notes=MessageNotes(untranslated=content.received()),
        )
        reference.repositions = bool(passage.linked and message.find(packets.Repositioning))
        reference.repositions &= passage.nominal is not None
        self._log_passage(passage, reference)
        content.log_ignored(passage)
        self._version.determine(message)
        if self._tells_position():
            self._place_train(reference, link, message)
            message.notes.tells_position = True
        message.anchor = self._anchor(reference)
        self._sent, self._infill = message, content.infill(message)
        self.inbox.appendleft(message)

    def _log_passage(self, passage: GroupPassage, reference: PassedGroup) -> None:
        way = "nominal" if reference.nominal == passage.running else "reverse"
        text = f"{passage} is passed in its {way} direction"
        if reference.nominal is None:
            text = f"{passage} is passed, and has no co-ordinate system"
        self.log("balise", text, "3.4.2.2.2", group=str(passage.group))

    def _anchor(self, reference: PassedGroup) -> Anchor:
        """Distances count from the group (3.6.2.1.1), the way for which they are valid."""
        anchor = self._position.anchor_at(reference)
        if self.state.mode in BY_CROSSING:
            anchor.direction = reference.running * self._position.sign
        return anchor

    def _content(self, passage: GroupPassage, nominal: bool | None) -> MessageContent:
        content = MessageContent(self._translator, nominal)
        for telegram in passage.used():
            content.add(telegram.packets, telegram.version)
        for telegram in passage.defaulted():
            content.add(of_layout(telegram.packets, packets.DefaultInformation), telegram.version)
        for telegram in passage.repeated():
            content.add_forwarded(telegram.packets, telegram.version)
        return content

    def _tells_position(self) -> bool:
        """Whether the filters accept a group's identity, so that it counts as passed (A.3.3.2)."""
        state = self.state
        identity = Information.location_identity
        answer = self.standard.tables.accepted_in_mode(state.signals, identity, state.mode)
        return bool(answer.result == Acceptance.accept)

    def _place_train(
        self, reference: PassedGroup, link: AnnouncedGroup | None, message: Message
    ) -> None:
        linking = self._linking
        if link:
            linking.found(link, reference)
        self._position.receive(reference)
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
                self.inbox.appendleft(infill)

    def _rejected_before_transition(self, infill: Message) -> bool:
        """A level that its own message leaves still has the first say (4.8.1.3.1)."""
        state, standard = self.state, self.standard
        if not standard.rules.level_order_due(state.signals):
            return False
        kind = Information.infill_location
        answer = standard.tables.accepted_in_level(state.signals, kind, Origin.infill, state.level)
        if rejected := answer.result == Acceptance.reject:
            self.log("ignored", f"infill of {infill}: {answer}", "4.8.1.3.1")
        return bool(rejected)
