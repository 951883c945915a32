"""Compares the radio messages that the on-board has sent with those that a scenario expects."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from etcs.model.codec.language import Dialect
from etcs.model.codec.records import Record, number_of
from etcs.model.codec.variables import Variable
from etcs.simulation.scenario import Between, Sent
from etcs.simulation.telegrams.amounts import raw_of
from etcs.simulation.telegrams.draft import DraftError, dialect_of
from etcs.simulation.telegrams.notation import parse
from etcs.simulation.world import World

_MOST_SHOWN = 10


class _SentValue(NamedTuple):
    """One variable of a sent message, under the name that a telegram's table gives it."""

    name: str
    variable: Variable
    raw: int
    scale: Decimal | None

    def __str__(self) -> str:
        return self.variable.meaning(self.raw, self.scale).text or str(self.raw)

    def equals(self, wanted: object) -> bool:
        if isinstance(wanted, Between):
            amount = self.variable.meaning(self.raw, self.scale).value
            return amount is not None and wanted.low <= float(amount) <= wanted.high
        try:
            return raw_of(self.variable, wanted, self.scale) == self.raw
        except DraftError:  # This system version or this scale cannot express it.
            return False


def unsent(expected: Sequence[Sent], world: World) -> Iterator[str]:
    """Give a sentence for each expected message that is not among those of `world.sent`.

    An empty list expects that there are none, and a message that is listed twice is expected twice.
    """
    numbers = ", ".join(str(number) for number, _ in world.sent) or "none"
    if world.sent and not expected:
        yield f"expected no message to be sent, but sent is {numbers}"
    listed = Counter[str]()
    for wanted in expected:
        listed[what := _described(wanted)] += wanted.count is None
        messages = [data for number, data in world.sent if number == wanted.message]
        contents = [
            each for data in messages if (each := _content(world, data, wanted)) is not None
        ]
        count = sum(_holds(values, wanted) for values in contents)
        if count < listed[what] if wanted.count is None else count != wanted.count:
            times = listed[what] if wanted.count is None else wanted.count
            often = "" if (times, wanted.count) == (1, None) else f" {times} times and not {count}"
            found = f"sent is {numbers}{_values_told(contents, wanted)}"
            yield f"expected {what} to be sent{often}, but {found}"


def _content(world: World, data: str, wanted: Sent) -> list[_SentValue] | None:
    """The variables of a message that bear on `wanted`, or None if it lacks the wanted packet."""
    if wanted.packet is None and not wanted.values:
        return []
    reading = world.rbc.read(parse(data, "hex"))
    packets = [each for each in reading.packets if wanted.packet in (None, number_of(each))]
    if reading.header is None or not (packets or wanted.packet is None):
        return None
    _, dialect = dialect_of(world.standard.language, reading.version)
    return [value for unit in (reading.header, *packets) for value in _values(dialect, unit, None)]


def _values(dialect: Dialect, record: Record, scale: Decimal | None) -> Iterator[_SentValue]:
    for slot in record.SLOTS:
        held = getattr(record, slot.name)
        for each in held if slot.counter else (held,):
            if slot.element:
                yield from _values(dialect, each, scale)
            elif slot.variable and each is not None:
                variable = dialect.variables[slot.variable]
                scale = variable.meaning(each).value if slot.name == "Q_SCALE" else scale
                yield _SentValue(slot.name, variable, each, scale)


def _holds(values: list[_SentValue], wanted: Sent) -> bool:
    return all(
        any(each.name == name and each.equals(value) for each in values)
        for name, value in wanted.values.items()
    )


def _described(wanted: Sent) -> str:
    parts = [] if wanted.packet is None else [f"packet {wanted.packet}"]
    parts += (f"{name} {_shown(value)}" for name, value in wanted.values.items())
    return f"message {wanted.message}" + (f" with {' and '.join(parts)}" if parts else "")


def _shown(value: Any) -> str:
    return f"from {value.low:g} to {value.high:g}" if isinstance(value, Between) else f"= {value}"


def _values_told(contents: list[list[_SentValue]], wanted: Sent) -> str:
    """Tell what the wanted variables were in the latest messages of that number."""
    told = ""
    for name in wanted.values if contents else ():
        found = (str(each) for content in contents for each in content if each.name == name)
        values = list(dict.fromkeys(found))
        told += f"; {name} was {', '.join(values[-_MOST_SHOWN:]) or 'not sent'}"
    return told
