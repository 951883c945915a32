"""The line protocol: one JSON object a line each way."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

from etcs.conformance.cases import Case

MOST_LINE_BYTES = 65_536
_QUOTED = 120


class ProtocolError(Exception):
    """A line that the protocol does not allow. The message says what is wrong with it."""


def request_line(number: int, case: Case) -> str:
    """The line that asks a case, with `number` as its `id`."""
    return json.dumps({"id": number, **case.request}) + "\n"


def printable(text: str, most: int = _QUOTED) -> str:
    """A program's text, made safe for a terminal and cut short."""
    shown = "".join(c if c.isprintable() else " " for c in text[:most]).strip()
    return shown + ("..." if len(text) > most else "")


def _refuse(word: str) -> NoReturn:
    raise ValueError(word)


class Reply(dict[str, Any]):
    """A JSON object. `repeated` names the keys that it gives twice, whose last value counts."""

    def __init__(self, pairs: Sequence[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        counts = Counter(key for key, _ in pairs) if len(self) < len(pairs) else {}
        self.repeated = [key for key, count in counts.items() if count > 1]


_DECODER = json.JSONDecoder(object_pairs_hook=Reply, parse_constant=_refuse)


def parse(line: str) -> dict[str, Any]:
    """The JSON object on a line. Anything else raises `ProtocolError`."""
    try:
        reply = _DECODER.decode(line.lstrip("\ufeff"))
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict):
        raise ProtocolError(f"this is not a JSON object: `{printable(line)}`")
    return reply


def is_declaration(reply: Mapping[str, Any]) -> bool:
    """Whether a line declares what the program does not support, instead of answering a case."""
    return isinstance(reply.get("unsupported"), dict) and not {"id", "name"} & reply.keys()


@dataclass
class Unsupported:
    """What a program has declared that it does not implement."""

    declared: dict[str, set[str]] = field(
        default_factory=lambda: {"tables": set(), "modes": set(), "conditions": set()}
    )

    def add(self, declaration: Mapping[str, Any]) -> None:
        """Note the tables, modes and conditions that a declaration lists."""
        for kind, names in declaration.items():
            if kind not in self.declared or not isinstance(names, list | tuple):
                raise ProtocolError(
                    "`unsupported` may hold the lists `tables`, `modes` and `conditions`, "
                    f"not `{printable(json.dumps({kind: names}))}`"
                )
            self.declared[kind] |= set(map(str, names))

    def reason(self, case: Case) -> str:
        """What the case needs and the program lacks, if anything."""
        if not any(self.declared.values()):
            return ""
        keys = case.request.get("keys")
        given = case.request.get("signals", {}).get("mode")
        needs = {
            "tables": (case.table, case.rule),
            "modes": (*case.place, given, *(case.expected if keys is None else ())),
            "conditions": (*case.holding, case.about) if keys is None else (),
        }
        lacking = (
            f"condition [{name}]" if kind == "conditions" else f"{kind[:-1]} {name}"
            for kind, names in needs.items()
            for name in names
            if name in self.declared[kind]
        )
        return next(lacking, "")
