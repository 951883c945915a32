"""The conditions that the standard has reworded, and that the baselines read as unchanged."""

import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from etcs.proofs.difference.results import RuleChange
from etcs.spec.baselines import BASELINES
from etcs.spec.language.specification import Spec


@dataclass(frozen=True)
class Rewording:
    """What each side's version of the standard speaks of, and why that is read as the same."""

    conditions: tuple[str, ...]
    old: str
    new: str
    why: str

    @property
    def name(self) -> str:
        """The conditions as the standard numbers them, such as `[12] [43]`."""
        return " ".join(f"[{label}]" for label in self.conditions)


def rewordings(old: Spec, new: Spec, changes: Iterable[RuleChange]) -> Iterator[Rewording]:
    """The rewordings between two versions, for the conditions that are not among the changes."""
    data = tomllib.loads((BASELINES / "rewordings.toml").read_text("utf-8"))
    before, after = old.main_machine, new.main_machine
    if not (before and after and old.standard == new.standard == data["standard"]):
        return
    changed = {c.details.get("condition") for c in changes if c.owner == after.name}
    same = (before.conditions.keys() & after.conditions.keys()) - changed
    for entry in data["rewording"]:
        words = dict.fromkeys(entry["earlier"], entry["was"])
        words |= dict.fromkeys(entry["later"], entry["now"])
        was, now = words.get(old.version), words.get(new.version)
        labels = tuple(label for label in entry["conditions"] if label in same)
        if labels and was and now and was != now:
            yield Rewording(labels, was, now, entry["why"])
