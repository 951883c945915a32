"""Telegrams that cannot be read, and headers that disagree with each other or with the line."""

from collections.abc import Iterator, Sequence

from etcs.model.codec.remarks import remarks
from etcs.model.contract import Standard, codes, held, is_a, messages, of_layout, packets
from etcs.simulation.lint.findings import Finding, Severity, metres
from etcs.simulation.lint.survey import Identity, Site, Survey, Transmission, headers_of

_Headers = Sequence[messages.BaliseTelegram]
_Fault = tuple[str, str, Severity]


def check(survey: Survey) -> Iterator[Finding]:
    """Find the faults in the coding of each message, and in the headers of each group."""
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
    headers = headers_of(site.readings)
    if not headers:
        return
    yield from _disagreements(survey.standard, headers)
    if len(headers) == len(site.readings):
        yield from _numbering(headers)
    yield from _duplicates(survey.standard, site)
    if not site.linked and headers[0].N_TOTAL == 0:
        yield "an unlinked group needs two balises", "3.4.4.3.2", "error"
    if site.installed:
        yield from _against_the_line(site)


def _listed(values: Sequence[int]) -> str:
    return ", ".join(map(str, values))


def _disagreements(standard: Standard, headers: _Headers) -> Iterator[_Fault]:
    agreed: list[tuple[str, list[int], str, Severity]] = [
        ("NID_C", [header.NID_C for header in headers], "3.4.1.2", "error"),
        ("NID_BG", [header.NID_BG for header in headers], "3.4.1.2", "error"),
        ("N_TOTAL", [header.N_TOTAL for header in headers], "3.4.1.2", "error"),
        ("Q_LINK", [header.Q_LINK for header in headers], "8.4.2.1", "error"),
        ("M_VERSION", [header.M_VERSION for header in headers], "8.4.2.1", "warning"),
    ]
    for name, values, clause, severity in agreed:
        if len(distinct := list(dict.fromkeys(values))) > 1:
            yield f"its telegrams differ in {name}: {_listed(distinct)}", clause, severity
    if any(standard.read.Q_UPDOWN(header) == codes.Q_UPDOWN.to_track for header in headers):
        yield "Q_UPDOWN marks a telegram as going from the train to the track", "8.4.2.1", "error"
    meanings = dict.fromkeys(map(standard.read.M_MCOUNT, headers))
    counters = [counter for counter in meanings if isinstance(counter, int)]
    if codes.M_MCOUNT.fits_no_message in meanings:
        yield "M_MCOUNT marks a telegram as fitting no message", "3.16.2.4.7", "error"
    elif len(counters) > 1:
        yield f"its telegrams differ in M_MCOUNT: {_listed(counters)}", "3.16.2.4.7", "error"


def _numbering(headers: _Headers) -> Iterator[_Fault]:
    found, expected = [header.N_PIG for header in headers], list(range(headers[0].N_TOTAL + 1))
    if found not in (expected, expected[::-1]):
        text = f"N_TOTAL calls for N_PIG {_listed(expected)}, but the run meets {_listed(found)}"
        yield text, "3.4.1.2", "error"


def _duplicates(standard: Standard, site: Site) -> Iterator[_Fault]:
    """Default information may stand in for one of a pair (3.16.2.4.8.1)."""
    if any(reading.faults for reading in site.readings):
        return
    steps = {codes.M_DUP.duplicates_next: 1, codes.M_DUP.duplicates_previous: -1}
    by_number = {
        header.N_PIG: (steps.get(standard.read.M_DUP(header), 0), reading.packets)
        for reading in site.readings
        if is_a(header := reading.header, messages.BaliseTelegram)
    }
    for number, (step, own) in by_number.items():
        answer, twins = by_number.get(number + step, (0, own))
        if answer != -step:
            text = f"N_PIG {number} duplicates N_PIG {number + step}, which does not say so"
            yield text, "7.5.1.63", "error"
        elif step == 1 and twins != own and not of_layout(twins + own, packets.DefaultInformation):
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
        if held.N_PIG(reading.header) == 0 and balise.position != group.position:
            text = f"N_PIG 0 lies at {metres(balise.position)}, not at {metres(group.position)}"
            yield text, "3.4.2.2.1", "error"


def _identity(survey: Survey, sent: Transmission, site: Site) -> Iterator[Finding]:
    namesakes = [other for other in survey.named(site.identity) if other.linked and other.readings]
    if site.installed and site.linked and namesakes and namesakes[0] is not site:
        text = f"the linked group at {metres(namesakes[0].position)} has the same identity"
        yield sent.finding("identity", text, "3.18.4.4.2")
