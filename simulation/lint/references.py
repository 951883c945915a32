"""Information that refers to a group that cannot serve, or is valid only the other way."""

from collections.abc import Iterator, Sequence

from etcs.model.contract import is_a, messages, packets
from etcs.simulation.lint.findings import Finding, metres
from etcs.simulation.lint.survey import LocatedUnit, Survey, Transmission, infill_group, title_of


def check(survey: Survey, sent: Transmission) -> Iterator[Finding]:
    """Find the faults in the groups that a message refers to, and in its direction."""
    if sent.by_radio and sent.units:
        yield from _lrbg(survey, sent)
        yield from _direction(sent)
    for item in sent.items:
        if is_a(item.unit, packets.InfillLocationReference) and not item.reference:
            group = infill_group(sent, item.unit)
            yield sent.finding("reference", f"its infill is for {group}, not ahead", "3.6.2.3.1")


def _lrbg(survey: Survey, sent: Transmission) -> Iterator[Finding]:
    lrbg = survey.lrbg_of(sent.units[0])
    if lrbg is None:
        if sent.unplaced:
            text = f"it names no LRBG, which leaves no direction for {_names(sent.unplaced)}"
            yield sent.finding("reference", text, "3.6.3.1.4")
    elif sent.reference is None:
        later = survey.ahead(lrbg, sent.position)
        where = f"still ahead, at {metres(later.position)}" if later else "not on the line"
        yield sent.finding("reference", f"its LRBG, {lrbg}, is {where}", "3.6.2.2.2")
    elif not sent.reference.linked:
        yield sent.finding("reference", f"its LRBG, {lrbg}, is marked as unlinked", "3.6.2.2.2")


def _direction(sent: Transmission) -> Iterator[Finding]:
    """An SM authorisation may turn the train. A packet may come once for each direction."""
    if not sent.reference or is_a(sent.units[0], messages.ManoeuvreAuthorisation):
        return
    if lost := only_opposed(sent):
        valid, passed = ("reverse", "nominal") if sent.reference.nominal else ("nominal", "reverse")
        text = (
            f"Q_DIR of {_names(lost)} is {valid}, but the run passes {sent.reference.identity} "
            f"in its {passed} direction, so the on-board ignores it"
        )
        yield sent.finding("direction", text, "3.6.3.1.3")


def only_opposed(sent: Transmission) -> list[LocatedUnit]:
    """The packets that are valid against the run, with no counterpart that is valid for it."""
    valid = {title_of(item.unit) for item in sent.items}
    return [item for item in sent.opposed if title_of(item.unit) not in valid]


def _names(items: Sequence[LocatedUnit]) -> str:
    return ", ".join(dict.fromkeys(title_of(item.unit) for item in items))
