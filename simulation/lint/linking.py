"""Linking information against the groups that are really there."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from etcs.model.codec.records import Unit
from etcs.model.codec.translation import NOMINAL, REVERSE, directions
from etcs.model.contract import codes, is_a, of_layout, packets
from etcs.model.interface.setup import Start
from etcs.simulation.lint.findings import Finding, metres
from etcs.simulation.lint.references import only_opposed
from etcs.simulation.lint.survey import (
    Identity,
    Site,
    Survey,
    Transmission,
)


class _Link(NamedTuple):
    """An announced group. `position` and `tolerance` are what the group before it makes them."""

    identity: Identity
    position: float
    tolerance: float
    nominal: bool
    unknown: bool

    def fits(self, site: Site) -> bool:
        return round(abs(site.position - self.position), 6) <= self.tolerance


class LinkingCheck:
    """Follows each chain as an on-board would, which relocates at every group that it finds.

    With perfect odometry, a group is in its window if it is off by no more than its own location
    accuracy and that of the group before it (3.4.4.4.3, 3.6.4.1.5).
    """

    def __init__(self, survey: Survey, start: Start) -> None:
        self.survey, self.standard = survey, survey.standard
        default = survey.standard.braking.Train().Q_NVLOCACC
        self.national_accuracy: float = start.national_values.get("Q_NVLOCACC", default)
        self.accuracy: dict[Identity, float] = {}

    def check(self, sent: Transmission) -> Iterator[Finding]:
        """Compare the linking of a message with the groups that it announces.

        Linking that the RBC sends the wrong way round is checked as if it were put right.
        """
        if sent.reference:
            self.accuracy.setdefault(sent.reference.identity, self.national_accuracy)
        for item in (*sent.items, *(only_opposed(sent) if sent.by_radio else ())):
            if is_a(item.unit, packets.Linking) and item.reference:
                yield from self._chain(sent, item.unit, item.reference, item.shift)
            elif is_a(item.unit, packets.NationalValues) and item.unit.Q_NVLOCACC is not None:
                self.national_accuracy = self.standard.read.Q_NVLOCACC(item.unit)

    def _chain(
        self, sent: Transmission, linking: packets.Linking, reference: Site, shift: float
    ) -> Iterator[Finding]:
        read, country = self.standard.read, reference.identity.nid_c
        previous, position = reference, reference.position + shift
        before = self.accuracy.get(reference.identity, self.national_accuracy)
        announced = {reference.identity}
        for raw in linking.links:
            country = country if raw.NID_C is None else raw.NID_C
            position += read.D_LINK(raw, linking)
            own, unknown = read.Q_LOCACC(raw), read.NID_BG(raw) is None
            nominal = read.Q_LINKORIENTATION(raw) == codes.Q_LINKORIENTATION.nominal
            link = _Link(Identity(country, raw.NID_BG), position, before + own, nominal, unknown)
            site = self._site_of(link, previous)
            if site is None or site.position <= previous.position:
                yield from self._absent(sent, link, site)
                announced.update(other.identity for other in self._around(link))
                continue
            yield from self._compared(sent, link, site)
            announced.add(site.identity)
            if site.position > sent.position:
                self.accuracy[site.identity] = own
            previous, position, before = site, site.position, own
        announced.update(Identity(country, raw.NID_BG) for raw in linking.links)
        yield from self._omitted(sent, max(sent.position, reference.position), previous, announced)

    def _between(self, start: float, end: float) -> Sequence[Site]:
        sites = self.survey.sites
        first = bisect_left(sites, start, key=lambda site: site.position)
        return sites[first : bisect_right(sites, end, key=lambda site: site.position)]

    def _around(self, link: _Link) -> Sequence[Site]:
        return self._between(link.position - link.tolerance, link.position + link.tolerance)

    def _site_of(self, link: _Link, previous: Site) -> Site | None:
        """An unknown group is the first that can reposition, up to its distance (3.4.4.4.4)."""
        if not link.unknown:
            ahead = self.survey.ahead(link.identity, previous.position)
            return ahead or self.survey.behind(link.identity, previous.position)
        window = self._between(previous.position, link.position + link.tolerance)
        return next((s for s in window if s is not previous and self._repositions(s)), None)

    def _repositions(self, site: Site) -> bool:
        return bool(of_layout(_valid(site), packets.Repositioning))

    def _absent(self, sent: Transmission, link: _Link, behind: Site | None) -> Iterator[Finding]:
        """A link beyond the last group may lead to where the data ends."""
        at = metres(link.position)
        if behind is not None:
            text = f"it announces {link.identity} at {at}, out of order: it lies at"
            yield sent.finding("link-identity", f"{text} {metres(behind.position)}", "3.4.4.4.5")
        elif self._between(link.position - link.tolerance, float("inf")):
            if link.unknown:
                text = f"it announces repositioning up to {at}, but no group there offers it"
                yield sent.finding("link-identity", text, "3.4.4.4.2.1")
                return
            found = " and ".join(str(site.identity) for site in self._around(link)) or "no group"
            text = f"it announces {link.identity} at {at}, where {found} lies"
            yield sent.finding("link-identity", text, "3.16.2.3.1")

    def _compared(self, sent: Transmission, link: _Link, site: Site) -> Iterator[Finding]:
        if not site.linked:
            text = f"it announces {site.identity}, which is marked as unlinked"
            yield sent.finding("link-identity", text, "3.4.4.4.3")
        if not link.unknown and not link.fits(site):
            text = (
                f"it announces {site.identity} at {metres(link.position)}, give or take "
                f"{metres(link.tolerance)}, but it lies at {metres(site.position)}"
            )
            yield sent.finding("link-distance", text, "3.4.4.4.3")
        if site.nominal not in (None, link.nominal):
            said, real = ("nominal", "reverse") if link.nominal else ("reverse", "nominal")
            text = f"it announces {site.identity} as {said}, but the run passes it {real}"
            yield sent.finding("link-orientation", text, "3.4.4.4.7")

    def _omitted(
        self, sent: Transmission, start: float, last: Site, announced: set[Identity]
    ) -> Iterator[Finding]:
        """It is an error if the group has something to say to this train."""
        for site in self._between(start, last.position):
            if site.linked and site.identity not in announced:
                lost = any("last" not in unit.LAYOUT.marks for unit in _valid(site))
                text = (
                    f"it leaves out {site.identity} at {metres(site.position)}, which is marked as "
                    "linked, so the on-board rejects that group"
                )
                yield sent.finding(
                    "link-omitted", text, "3.4.4.4.2", "error" if lost else "warning"
                )


def _valid(site: Site) -> list[Unit]:
    """A group's packets for the direction of the run."""
    side = NOMINAL if site.nominal else REVERSE
    return [u for u in site.units if u.LAYOUT.kind == "packet" and side in directions(u)]
