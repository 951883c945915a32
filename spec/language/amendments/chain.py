"""Follows the `amends` lines from an amendment down to its base."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from etcs.spec.language.amendments.passages import Passage, declarations
from etcs.spec.language.checker.scope import unquote
from etcs.spec.language.loader import FORMAT
from etcs.spec.language.source import SpecFile
from etcs.support.diagnostics import suggestion
from etcs.support.text_files import read_text

MOST_AMENDMENTS = 50

_AMENDS = re.compile(r'amends\s*("(?:[^"\\\n]|\\["\\])*")\s*(?:#.*)?')


def is_amendment(text: str) -> bool:
    """Whether the text of a spec file has an `amends` line."""
    return bool(re.search(r"^amends\b", text, re.MULTILINE))


@dataclass
class Chain:
    """A base, and its amendments in the order in which they apply.

    `beneath` gives, for the real path of each amendment, those of all that it builds on.
    """

    baselines: Mapping[str, Path]
    base: Path | None = None
    amendments: dict[str, SpecFile] = field(default_factory=dict)
    beneath: dict[str, set[str]] = field(default_factory=dict)

    def follow(self, path: Path, text: str, above: tuple[Path, ...] = ()) -> None:
        """Add an amendment after all that it amends. `above` are the files that led to it."""
        source, beneath = SpecFile(path, path.name, text), set()
        for line, target in self._targets(source):
            real, trail = os.path.realpath(target), (*above, path)
            if real in map(os.path.realpath, trail):
                circle = " amends ".join(each.name for each in (*trail, target))
                raise line.error("circular", "the amendments go round in a circle", circle)
            if len(trail) + len(self.amendments) > MOST_AMENDMENTS:
                raise line.error(
                    "too-large", f"more than the limit of {MOST_AMENDMENTS} amendments"
                )
            unread = real not in self.amendments and not target.is_dir()
            if unread and is_amendment(amended := read_text(target)):
                self.follow(target, amended, trail)
            if real in self.amendments:
                beneath |= {real, *self.beneath[real]}
            elif self.base and os.path.realpath(self.base) != real:
                hint = "amendments can be combined only if they have the same base"
                raise line.error("conflict", f"this base is not {self._base_name()}", hint)
            else:
                self.base = self.base or target
        self.amendments[os.path.realpath(path)] = source
        self.beneath[os.path.realpath(path)] = beneath

    def _base_name(self) -> str:
        return next((name for name, p in self.baselines.items() if p == self.base), str(self.base))

    def _targets(self, source: SpecFile) -> list[tuple[Passage, Path]]:
        whole, found, begun = Passage.of(source, 0), [], False
        for text in (whole[start:end] for start, end in declarations(whole, source)):
            if re.match(r"format\b", text.text):
                if (number := text.parsed().children[0]) != str(FORMAT):
                    hint = f"this release reads format {FORMAT}"
                    raise text.part(number).error("format", f"unknown format {number}", hint)
            elif not is_amendment(text.text):
                begun = True
            elif begun:
                raise text.error("syntax", "`amends` comes before the changes")
            elif match := _AMENDS.fullmatch(text.text):
                name = text[match.start(1) : match.end(1)]
                found.append((name, self._locate(name, source.path.parent)))
            else:
                hint = 'write `amends "4.0.0"`, or quote the path of a folder or an amendment'
                raise text.error("syntax", "this line cannot be read", hint)
        return found

    def _locate(self, quoted: Passage, folder: Path) -> Path:
        if (name := unquote(quoted.text)) in self.baselines:
            return self.baselines[name]
        # The folder of an amendment that is yet to be written may not exist.
        path = folder / name if folder.is_dir() else Path(os.path.normpath(folder / name))
        if not name or not os.path.exists(path):  # noqa: PTH110 (the name may be overlong)
            hint = f"a path starts from this file's folder; {suggestion(name, self.baselines)}"
            raise quoted.error("no-spec", "there is no such baseline, folder or amendment", hint)
        return path
