"""The text that `etcs decode` prints: a heading for each packet, and a row for each variable."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import NamedTuple, TypeVar

from etcs.model.codec.bits import Fault
from etcs.model.codec.language import Language
from etcs.model.codec.reader import ElementPath, GroupsRead, Reading
from etcs.model.codec.records import Layout
from etcs.model.codec.variables import Variable, VariableGroup
from etcs.simulation.telegrams.json_output import DecodedLine, Json, field_json
from etcs.support.diagnostics import Diagnostic, FilePlace

K = TypeVar("K")
V = TypeVar("V")

# So many rows are kept at most, which holds the memory constant however long the input is.
MOST_KEPT = 30_000

# The metres that the Q_SCALE in force stands for, if there is one.
Scale = Decimal | None


class _Kept(dict[K, V]):
    """Makes a value when its key is first looked up, and keeps it."""

    def __init__(self, make: Callable[[K], V]) -> None:
        self.make = make

    def __missing__(self, key: K) -> V:
        self[key] = value = self.make(key)
        return value


class _GroupRows(NamedTuple):
    """For each variable of a group, its shift, mask and width, and its row by raw value.

    If the group ends with Q_SCALE, `scales` gives the scale for each of that variable's values.
    """

    fields: list[tuple[int, int, int, Mapping[int, str]]]
    scales: Mapping[int, Scale] | None


class TextOutput:
    """Turns decoded telegrams into text. The row for a variable's value is made only once."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._forget()

    def _forget(self) -> None:
        self._kept = 0
        self._headings: dict[tuple[str, int, bool, str], str] = {}
        self._offsets = _Kept[int, str](self._offset)
        self._elements = _Kept[tuple[ElementPath, ElementPath], str](self._element_rows)
        self._rows = _Kept[tuple[Variable, int, Scale], Mapping[int, str]](
            lambda key: _Kept(partial(self._value_row, *key))
        )
        self._groups = _Kept[tuple[VariableGroup, int, Scale], _GroupRows | None](self._group_rows)

    def text(self, decoded: DecodedLine) -> str:
        """Return all that was read of one telegram, which is nothing if no variable was."""
        reading = decoded.reading
        if reading is None or reading.reader.left == reading.reader.size:
            return ""
        if self._kept > MOST_KEPT:
            self._forget()
        out = [f"Line {decoded.line}\n"] if decoded.line else []
        if shaped := reading.shaped:
            out.append(
                f"Shaped telegram of {shaped.format.size} bits, check bits correct (scrambling "
                f"bits {shaped.scrambling_bits}, extra shaping bits {shaped.extra_shaping_bits})\n"
                f"User data {shaped.user_data.hex()}\n"
            )
        self._add_sections(out, reading, decoded.notes)
        if decoded.assumed:
            out.append(_assumed(decoded.assumed))
        if decoded.line:
            out.append("\n")
        return "".join(out)

    def _add_sections(self, out: list[str], reading: Reading, notes: Sequence[Json]) -> None:
        offset, faulty, sections = 0, bool(reading.reader.faults), None
        headings, version = self._headings, reading.version
        for index, (layout, taken) in enumerate(reading.reader.parts):
            if not taken:
                continue
            if faulty or layout is None:
                out.append(_heading(layout, taken, version))
            else:
                if (key := (layout.kind, layout.number, layout.to_track, version)) not in headings:
                    headings[key] = _heading(layout, taken, version)
                out.append(headings[key])
            if faulty or (end := self._add_plain_rows(out, taken, offset)) is None:
                sections = sections or list(reading.sections())
                fields = sections[index].fields
                out += _rows(list(map(field_json, fields)), self._variables(reading))
                end = fields[-1].offset + fields[-1].variable.width
            offset = end
            if notes:
                variables = self._language.newest.variables | self._variables(reading)
                out += _notes(notes[index], variables)

    def _variables(self, reading: Reading) -> dict[str, Variable]:
        return (self._language.dialect(reading.version) or self._language.newest).variables

    def _add_plain_rows(self, out: list[str], taken: GroupsRead, offset: int) -> int | None:
        """Add the rows of a faultless packet, and return the offset of its end.

        This is the loop that long files spend their time in. It adds nothing, and returns None, if
        the packet holds characters or free bits.
        """
        start, add, offsets, groups = len(out), out.append, self._offsets, self._groups
        scale: Scale = None
        last: ElementPath = ()
        for group, word, path in taken:
            if (plan := groups[group, len(path), scale]) is None:
                del out[start:]
                return None
            if path is not last:
                add(self._elements[last, path])
                last = path
            fields, scales = plan
            for shift, mask, width, rows in fields:
                add(offsets[offset])
                add(rows[word >> shift & mask])
                offset += width
            if scales is not None:
                scale = scales[word & mask]
        return offset

    def _group_rows(self, key: tuple[VariableGroup, int, Scale]) -> _GroupRows | None:
        group, depth, scale = key
        self._kept += 1
        if group.free or any(each.form == "character" for each, _ in group.fields):
            return None
        fields = [
            (shift, v.mask, v.width, self._rows[v, depth, scale]) for v, shift in group.fields
        ]
        last, _ = group.fields[-1]  # The generated decoders end a group at each Q_SCALE.
        scales = _Kept[int, Scale](lambda raw: last.meaning(raw).value)
        return _GroupRows(fields, scales if last.name == "Q_SCALE" else None)

    def _value_row(self, variable: Variable, depth: int, scale: Scale, raw: int) -> str:
        self._kept += 1
        meaning = variable.meaning(variable.signed(raw), scale).text
        return _row(depth, variable.name, raw, meaning, variable.description)

    def _offset(self, offset: int) -> str:
        self._kept += 1
        return f"{offset:>6}"

    def _element_rows(self, paths: tuple[ElementPath, ElementPath]) -> str:
        self._kept += 1
        last, path = ([f"{name}[{index}]" for name, index in each] for each in paths)
        return _elements_begun(last, path)


def complaints(decoded: DecodedLine) -> Iterator[str]:
    """Yield the warnings and then the errors of one telegram, each with its place in the input."""
    place = FilePlace(decoded.file, decoded.line)
    for warning in decoded.warnings:
        yield f"{place}: warning: {warning} [{warning.code}]"
    for error in decoded.errors:
        facts = {key: value for key, value in error.items() if key != "hint"}
        message = str(Fault(**facts)) if "offset" in error else error["message"]
        yield str(Diagnostic(place, error["code"], message, error.get("hint", "")))


def _heading(layout: Layout | None, taken: GroupsRead, version: str) -> str:
    group, word, _ = taken[0]
    first, shift = group.fields[0]
    title = _cited(layout.title, layout.clause) if layout else "Unknown"
    if first.name == "NID_PACKET":
        return f"Packet {word >> shift}: {title}\n"
    if first.name == "NID_MESSAGE":
        title = f"Message {word >> shift}: {title}"
    return f"{title}, system version {version}\n" if version else f"{title}\n"


def _cited(title: str, clause: str) -> str:
    return f"{title} ({clause})" if clause else title


def _assumed(signals: Json) -> str:
    facts = ", ".join(
        f"{name} = {str(value).lower() if isinstance(value, bool) else value}"
        for name, value in signals.items()
    )
    return f"Taken for granted: {facts}; other signals have the spec's defaults\n"


def _notes(note: Json, variables: Mapping[str, Variable]) -> Iterator[str]:
    """Yield what a header or packet is translated to, and whether it is accepted."""
    for step in note.get("translated", ()):
        outcome = "ignored" if step["ignored"] else f"read as {step['number']}: {step['title']}"
        yield _cited(f"  => {outcome}", step["clause"]) + "\n"
        if step["note"] and (step["ignored"] or step["open"]):
            yield f"     {step['note']}\n"
        if step["open"]:
            yield f"     open: {', '.join(step['open'])}\n"
        yield from _rows(step.get("fields", []), variables)
    for each in note.get("acceptance", ()):
        subject = " ".join(each[key] for key in ("information", "direction") if key in each)
        verdict = each["verdict"].replace("_", " ")
        yield f"  => {subject}{': ' * bool(subject)}{verdict}: {each['reason']}\n"


def _rows(fields: list[Json], variables: Mapping[str, Variable]) -> Iterator[str]:
    """Yield the rows for any fields, those of a faulty or a translated packet included."""
    last: list[str] = []
    for field in _with_texts_joined(fields, variables):
        path = field["in"].split(".") if "in" in field else []
        yield _elements_begun(last, path) + f"{field.get('offset', ''):>6}"
        last, name, raw = path, field["name"], field["raw"]
        if variable := variables.get(name):
            yield _row(len(path), name, raw, field.get("meaning", ""), variable.description)
        else:
            yield _row(len(path), name, "", f"{raw:#x} ({field['bits']} bits)", "")


def _elements_begun(last: list[str], path: list[str]) -> str:
    """Return a row for each repeated element of `path` that the last variable was not in."""
    begun = (depth for depth in range(len(path)) if path[: depth + 1] != last[: depth + 1])
    return "".join(f"{'':8}{'  ' * depth}{path[depth]}\n" for depth in begun)


def _row(depth: int, name: str, raw: int | str, meaning: str, about: str) -> str:
    """Return the part of a variable's row that follows its offset."""
    return f"  {'  ' * depth + name:<27} {raw:>9}  {meaning:<22} {about}".rstrip() + "\n"


def _with_texts_joined(fields: list[Json], variables: Mapping[str, Variable]) -> Iterator[Json]:
    """Yield the fields, with each run of characters as one."""
    for name, group in groupby(fields, lambda field: field["name"]):
        run = list(group)
        if name in variables and variables[name].form == "character":
            text = repr("".join(chr(field["raw"]) for field in run))
            yield {"name": name, "raw": "", "offset": run[0].get("offset", ""), "meaning": text}
        else:
            yield from run
