"""Asks the filters of 4.8 about each packet of one telegram or message."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from etcs.model.codec.information import kinds, told
from etcs.model.codec.language import Language
from etcs.model.codec.records import NOMINAL, REVERSE, Header, Unit, directions
from etcs.model.codec.translation import Translated
from etcs.simulation.telegrams.json_output import Json
from etcs.support.diagnostics import InputError, input_error, suggestion
from etcs.support.typed_values import in_option, level_named, mode_named

Signals = dict[str, Any]

# A train on a mission. Every other signal keeps the default that the spec gives it.
GRANTED: Signals = {
    "desk_open": True,
    "status(train_data)": "valid",
    "status(train_running_number)": "valid",
    "status(ssp)": "valid",
    "status(gradient)": "valid",
}
_ORDERS = ("level_order", "conditional_level_order")
_SIDES = {REVERSE: "reverse", NOMINAL: "nominal"}


def _unsuitable(cause: object) -> InputError:
    return input_error("--mode", "no-filter", f"this spec cannot filter information: {cause}")


@dataclass
class _Item:
    """One kind of information in one header or packet."""

    step: Translated
    information: str
    signals: Signals


class InformationFilters:
    """The filters of a spec's generated `package`, for an on-board in one mode and level."""

    def __init__(
        self,
        package: ModuleType,
        language: Language,
        mode: str,
        level: str,
        given: Sequence[str] = (),
    ) -> None:
        self.language = language
        self.srs = package
        missing = [name for name in ("Mode", "Level", "Information") if not hasattr(self.srs, name)]
        if missing or not hasattr(self.srs.tables, "acceptance") or not self.language.carried:
            raise _unsuitable(f"it lacks {', '.join(missing) or '`acceptance` or `carriers`'}")
        with in_option("--mode", mode):
            state = {"mode": mode_named(mode, self.srs.Mode, self.srs.enums.FULL_MODE_NAMES)}
        with in_option("--level", level):
            state["level"] = level_named(level, self.srs.Level)
        self.given = dict(map(self._given, given))
        self.state: Signals = state | GRANTED | self.given

    def _given(self, text: str) -> tuple[str, Any]:
        name, _, written = (part.strip() for part in text.partition("="))
        value = {"": True, "true": True, "false": False}.get(written, written)
        try:
            self.srs.Signals.from_values({name: value})
        except (ValueError, TypeError, KeyError) as error:
            hint = (
                suggestion(name, self.srs.Signals().values()) if "no signal" in str(error) else ""
            )
            raise input_error("--given", "option", str(error), hint) from None
        return name, value

    def _ask(self, signals: Signals, information: str) -> Any:
        try:
            asked = self.srs.Signals.from_values(signals | self.given)
        except ValueError as error:
            raise _unsuitable(error) from None
        return self.srs.tables.acceptance(asked, self.srs.Information(information))

    def verdicts(self, steps: Sequence[Translated]) -> list[list[Json]]:
        """Return what becomes of each step's information. Each direction is filtered apart."""
        found: dict[int, list[tuple[int, Json]]] = {id(step): [] for step in steps}
        for side in _SIDES:
            valid = [step for step in steps if step.result and side in directions(step.result)]
            for step, verdict in self._message(valid):
                found[id(step)].append((side, verdict))
        return [self._merged(step, found[id(step)]) for step in steps]

    def _merged(self, step: Translated, found: list[tuple[int, Json]]) -> list[Json]:
        if not found:
            rows = kinds(self.language, step.result, None) if step.result else []
            why = (
                f"{step.note or 'translation'} ({step.clause})" if step.clause else "it is unknown"
            )
            return [{"verdict": "not_filtered", "reason": rows[0].reason if rows else why}]
        sides = [[verdict for side, verdict in found if side == each] for each in _SIDES]
        if sides[0] == sides[1] or directions(step.source) != frozenset(_SIDES):
            return sides[0] or sides[1]
        return [verdict | {"direction": _SIDES[side]} for side, verdict in found]

    def _items(self, steps: Sequence[Translated]) -> Iterator[_Item]:
        """Infill starts at its location reference (8.4.1.3.1)."""
        holder = next((s.result for s in steps if isinstance(s.result, Header)), None)
        infill = False
        for step, unit in ((step, step.result) for step in steps if step.result):
            names = [
                row.information for row in kinds(self.language, unit, holder) if not row.reason
            ]
            infill |= "infill_location" in names
            own = {"origin": "infill" if infill else _origin(unit, holder)}
            yield from (_Item(step, name, own | self._told([unit])) for name in names)

    def _told(self, units: Sequence[Unit]) -> Signals:
        """The first value that any of them gives an input. A table of levels yields its first."""
        signals: Signals = {}
        for unit in units:
            for name, values in told(self.language, unit).items():
                signals[name] = signals.get(name) or next(iter(values), False)
                if name == "ordered_level":
                    signals["order_lists_level"] = self.state["level"] in values
        return signals

    def _message(self, steps: Sequence[Translated]) -> Iterator[tuple[Translated, Json]]:
        """A level order is filtered first, and the rest in the light of it (4.8.1.3)."""
        items = list(self._items(steps))
        state = self.state | self._told([step.result for step in steps if step.result])
        state |= {f"in_message({item.information})": True for item in items}
        ordered: Signals = {}
        for item in (item for item in items if item.information in _ORDERS):
            answer = self._ask(state | item.signals, item.information)
            yield item.step, _verdict(item, answer)
            ordered = ordered or (_order(item, state) if answer.result == "accept" else {})
        for item in (item for item in items if item.information not in _ORDERS):
            answer, note = self._ask(state | ordered | item.signals, item.information), ""
            if answer.result == "buffer" and "status(immediate_level_order)" in ordered:
                new = {"level": ordered["next_level"]}
                answer = self._ask(state | item.signals | new, item.information)
                note = f", after the change to {new['level']} that this message orders (4.8.1.3.1)"
            yield item.step, _verdict(item, answer, note)


def _origin(unit: Unit, holder: Unit | None) -> str:
    """The RBC, unless the message or the packet cannot come from one."""
    senders = set(unit.LAYOUT.media if holder is None else holder.LAYOUT.media)
    possible = senders & set(unit.LAYOUT.media) or senders
    by_rbc = "RBC" in possible and (holder is not None or possible == {"RBC"})
    return "rbc" if by_rbc else "non_infill"


def _order(item: _Item, state: Mapping[str, Any]) -> Signals:
    """The stored order that an accepted level order leaves, if it changes the level."""
    conditional, level = item.information == _ORDERS[1], item.signals.get("ordered_level")
    if level in (None, False, state["level"]) or (
        conditional and item.signals["order_lists_level"]
    ):
        return {}
    immediate = conditional or item.signals.get("order_is_immediate")
    data = "immediate_level_order" if immediate else "level_announcement"
    return {f"status({data})": "valid", "next_level": level}


def _verdict(item: _Item, answer: Any, note: str = "") -> Json:
    return {
        "information": item.information,
        "verdict": str(answer.result),
        "origin": item.signals["origin"],
        "table": answer.clause,
        "keys": list(map(str, answer.keys)),
        "cell": answer.cell,
        "exception": answer.exception,
        "reason": str(answer).partition(": ")[2] + note,
    }
