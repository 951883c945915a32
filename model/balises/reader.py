"""Turns the telegrams of a balise group into a message (3.4.2)."""

from etcs.model.codec import decoder, translation
from etcs.model.codec.records import Header, Packet, Telegram
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.names import Origin, Sensed
from etcs.model.onboard.places import GroupId


class Reader(Function):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._read: list[tuple[Telegram, float]] = []

    def update(self) -> None:
        for data, odometer in self.board.inputs.balises:
            language = self.board.standard.language
            if data and (telegram := decoder.read_telegram(language, data).telegram):
                self._read.append((telegram, odometer))
                if len(self._read) > telegram.header.values()["N_TOTAL"]:
                    self._complete()

    def describe(self, message: Message, sensed: Sensed) -> None:
        sensed.group_passed = message.medium == "balise"

    def _complete(self) -> None:
        board, read, self._read = self.board, self._read, []
        header = read[0][0].header.values()
        nominal = header["N_PIG"] == 0
        group = GroupId(header["NID_C"], header["NID_BG"])
        board.position.pass_group(group, read[0 if nominal else -1][1])
        units = [(unit, t.version) for t, _ in read for unit in (t.header, *t.packets)]
        newest = [t.result for t in translation.to_newest(board.standard.language, units, {})]
        packets = [unit for unit in newest if isinstance(unit, Packet)]
        message = Message(
            medium="balise",
            origin=Origin.non_infill,
            time=board.time,
            header=next(unit for unit in newest if isinstance(unit, Header)),
            packets=tuple(p for p in packets if nominal in translation.directions(p)),
            anchor=board.position.anchor_of(group),
            group=group,
            version=read[0][0].version,
        )
        board.inbox.append(message)
