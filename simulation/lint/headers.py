"""Telegrams that cannot be read, and headers that disagree with each other or with the line."""

from collections.abc import Iterator, Sequence
from typing import Any

from etcs.model.codec.remarks import remarks
from etcs.simulation.lint.findings import Finding, Severity, metres
from etcs.simulation.lint.survey import (
    DUPLICATES_NEXT,
    DUPLICATES_PREVIOUS,
    Identity,
    Site,
    Survey,
    Transmission,
    is_a,
)

FITS_NO_MESSAGE, FITS_ANY_MESSAGE = 254, 255
_AGREED = {"NID_C": "3.4.1.2", "NID_BG": "3.4.1.2", "N_TOTAL": "3.4.1.2", "Q_LINK": "8.4.2.1"}
_Fault = tuple[str, str, Severity]


def check(survey: Survey) -> Iterator[Finding]:
    for sent in survey.transmissions:
        yield from _coding(survey, sent)
        if sent.reference and not sent.by_radio:
            yield from (sent.finding("header", *fault) for fault in _faults(survey, sent.reference))
            yield from _identity(survey, sent, sent.reference)


def _coding(survey: Survey, sent: Transmission) -> Iterator[Finding]:
    for number, reading in enumerate(sent.readings, 1):
        where = "" if sent.by_radio else f"telegram {number} of {len(sent.readings)}, "
        for fault in reading.faults:
            text = f"{where}bit {fault.offset}, {fault.variable}: {fault.message}"
            yield sent.finding("corrupt", text, fault.clause)
        for fault in remarks(survey.standard.language, reading):
            yield sent.finding("misplaced", where + fault.message, fault.clause, "warning")
        if reading.header and reading.header.LAYOUT.to_track:
            yield sent.finding("corrupt", "this message goes from the train to the track", "8.5.2")


def _faults(survey: Survey, site: Site) -> Iterator[_Fault]:
    headers: list[Any] = [reading.header for reading in site.readings if reading.header]
    if not headers:
        return
    yield from _disagreements(headers)
    if len(headers) == len(site.readings):
        yield from _numbering(headers)
    yield from _duplicates(survey, site)
    if not site.linked and headers[0].N_TOTAL == 0:
        yield "an unlinked group needs two balises", "3.4.4.3.2", "error"
    if site.installed:
        yield from _against_the_line(site)


def _values(headers: Sequence[Any], name: str) -> list[int]:
    return list(dict.fromkeys(getattr(header, name) for header in headers))


def _listed(values: Sequence[int]) -> str:
    return ", ".join(map(str, values))


def _disagreements(headers: Sequence[Any]) -> Iterator[_Fault]:
    for name, clause in _AGREED.items():
        if len(values := _values(headers, name)) > 1:
            yield f"its telegrams differ in {name}: {_listed(values)}", clause, "error"
    if len(values := _values(headers, "M_VERSION")) > 1:
        yield f"its telegrams differ in M_VERSION: {_listed(values)}", "8.4.2.1", "warning"
    if 0 in _values(headers, "Q_UPDOWN"):
        yield "Q_UPDOWN marks a telegram as going from the train to the track", "8.4.2.1", "error"
    counters = [value for value in _values(headers, "M_MCOUNT") if value != FITS_ANY_MESSAGE]
    if FITS_NO_MESSAGE in counters:
        yield "M_MCOUNT marks a telegram as fitting no message", "3.16.2.4.7", "error"
    elif len(counters) > 1:
        yield f"its telegrams differ in M_MCOUNT: {_listed(counters)}", "3.16.2.4.7", "error"


def _numbering(headers: Sequence[Any]) -> Iterator[_Fault]:
    found, expected = [header.N_PIG for header in headers], list(range(headers[0].N_TOTAL + 1))
    if found not in (expected, expected[::-1]):
        text = f"N_TOTAL calls for N_PIG {_listed(expected)}, but the run meets {_listed(found)}"
        yield text, "3.4.1.2", "error"


def _duplicates(survey: Survey, site: Site) -> Iterator[_Fault]:
    """Default information may stand in for one of a pair (3.16.2.4.8.1)."""
    whole: list[Any] = [reading for reading in site.readings if not reading.faults]
    by_number = {reading.header.N_PIG: reading for reading in whole}
    for number, reading in by_number.items() if len(whole) == len(site.readings) else ():
        step = {DUPLICATES_NEXT: 1, DUPLICATES_PREVIOUS: -1}.get(reading.header.M_DUP)
        if step is None:
            continue
        twin = by_number.get(number + step)
        answer = DUPLICATES_PREVIOUS if step == 1 else DUPLICATES_NEXT
        if twin is None or answer != twin.header.M_DUP:
            text = f"N_PIG {number} duplicates N_PIG {number + step}, which does not say so"
            yield text, "7.5.1.63", "error"
        elif step == 1 and twin.packets != reading.packets:
            default = survey.standard.packets.DefaultInformation
            if not any(is_a(packet, default) for packet in (*twin.packets, *reading.packets)):
                text = f"N_PIG {number} and {number + 1} are duplicates, but their packets differ"
                yield text, "3.16.2.4.8.2", "error"


def _against_the_line(site: Site) -> Iterator[_Fault]:
    group = site.group
    if (listed := Identity(group.nid_c, group.nid_bg)) != site.identity:
        yield f"the line lists it as {listed}", "3.4.1.2", "error"
    if site.nominal != group.nominal:
        told, said = ("nominal", "reverse") if site.nominal else ("reverse", "nominal")
        yield f"N_PIG shows a {told} passage, but the line says {said}", "3.4.2.2.2", "error"
    if site.linked != group.linked:
        told, said = ("linked", "unlinked") if site.linked else ("unlinked", "linked")
        yield f"Q_LINK marks it as {told}, but the line says {said}", "3.4.4.3.3", "warning"
    for balise, reading in zip(group.balises, site.readings, strict=True):
        if getattr(reading.header, "N_PIG", None) == 0 and balise.position != group.position:
            text = f"N_PIG 0 lies at {metres(balise.position)}, not at {metres(group.position)}"
            yield text, "3.4.2.2.1", "error"


def _identity(survey: Survey, sent: Transmission, site: Site) -> Iterator[Finding]:
    namesakes = [other for other in survey.named(site.identity) if other.linked and other.readings]
    if site.installed and site.linked and namesakes and namesakes[0] is not site:
        text = f"the linked group at {metres(namesakes[0].position)} has the same identity"
        yield sent.finding("identity", text, "3.18.4.4.2")
