"""The JSON object of a reading, as a tree for people."""

from collections.abc import Iterator, Mapping
from itertools import groupby

from etcs.model.codec.variables import Variable
from etcs.simulation.telegrams.report import Json


def tree(report: Json, variables: Mapping[str, Variable]) -> Iterator[str]:
    if "line" in report:
        yield f"Line {report['line']}"
    if shaping := report.get("shaping"):
        yield (
            f"Shaped telegram of {shaping['bits']} bits, check bits correct (scrambling bits "
            f"{shaping['scrambling_bits']}, extra shaping bits {shaping['extra_shaping_bits']})"
        )
        yield f"User data {report['user_hex']}"
    if header := report["header"]:
        title = report.get("title", "Unknown")
        if header[0]["name"] == "NID_MESSAGE":
            title = f"Message {header[0]['raw']}: {title}"
        version = report.get("system_version")
        yield _cited(title, report) + (f", system version {version}" if version else "")
        yield from _section(report, header, variables)
    for packet in report["packets"]:
        yield _cited(f"Packet {packet['number']}: {packet.get('title', 'Unknown')}", packet)
        yield from _section(packet, packet["fields"], variables)
    if assumed := report.get("assumed"):
        facts = ", ".join(
            f"{name} = {str(value).lower() if isinstance(value, bool) else value}"
            for name, value in assumed.items()
        )
        yield f"Taken for granted: {facts}; other signals have the spec's defaults"


def _cited(title: str, part: Json) -> str:
    return f"{title} ({part['clause']})" if part.get("clause") else title


def _section(part: Json, fields: list[Json], variables: Mapping[str, Variable]) -> Iterator[str]:
    yield from _fields(fields, variables)
    for step in part.get("translated", ()):
        outcome = "ignored" if step["ignored"] else f"read as {step['number']}: {step['title']}"
        yield _cited(f"  => {outcome}", step)
        if step["note"] and (step["ignored"] or step["open"]):
            yield f"     {step['note']}"
        if step["open"]:
            yield f"     open: {', '.join(step['open'])}"
        yield from _fields(step.get("fields", []), variables)
    for each in part.get("acceptance", ()):
        subject = " ".join(each[key] for key in ("information", "direction") if key in each)
        verdict = each["verdict"].replace("_", " ")
        yield f"  => {subject}{': ' * bool(subject)}{verdict}: {each['reason']}"


def _fields(fields: list[Json], variables: Mapping[str, Variable]) -> Iterator[str]:
    last: list[str] = []
    for field in _joined_text(fields, variables):
        path = field["in"].split(".") if "in" in field else []
        for depth, step in enumerate(path):
            if path[: depth + 1] != last[: depth + 1]:
                yield f"{'':8}{'  ' * depth}{step}"
        last = path
        name, raw, meaning = (
            "  " * len(path) + field["name"],
            field["raw"],
            field.get("meaning", ""),
        )
        if (variable := variables.get(field["name"])) is None:
            raw, meaning = "", f"{raw:#x} ({field['bits']} bits)"
        about = variable.description if variable else ""
        yield f"{field.get('offset', ''):>6}  {name:<27} {raw:>9}  {meaning:<22} {about}".rstrip()


def _joined_text(fields: list[Json], variables: Mapping[str, Variable]) -> Iterator[Json]:
    """The fields, with a run of characters as one."""
    for name, group in groupby(fields, lambda field: field["name"]):
        run = list(group)
        if name in variables and variables[name].form == "character":
            text = repr("".join(chr(field["raw"]) for field in run))
            yield {"name": name, "raw": "", "offset": run[0].get("offset", ""), "meaning": text}
        else:
            yield from run
