"""Text that is pieced together from several files, and remembers where each piece came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from lark import Token

from etcs.spec.language.parser import CHANGE_GRAMMAR, Node, parse
from etcs.spec.language.source import Chunk, SpecFile
from etcs.support.diagnostics import Diagnostic, InputError

_COMMENT = re.compile(r"[^\S\n]*#.*")


@dataclass(frozen=True)
class Piece:
    """Text that stands at `offset` of a file or, unless it is `copied`, is written on its behalf.

    `layer` is 0 in the base, and counts the amendments in the order in which they apply.
    """

    text: str
    source: SpecFile
    offset: int
    layer: int
    copied: bool = True

    def cut(self, start: int, end: int) -> "Piece":
        """A part of the piece."""
        return replace(self, text=self.text[start:end], offset=self.offset + start * self.copied)

    @property
    def place(self) -> tuple[int, int]:
        """The line and column at which the piece starts in its file."""
        text = self.source.text
        return text.count("\n", 0, self.offset) + 1, self.offset - text.rfind("\n", 0, self.offset)


@dataclass(frozen=True)
class Passage:
    """Some pieces in a row. It is cut and joined like a string."""

    pieces: tuple[Piece, ...]

    @classmethod
    def of(cls, source: SpecFile, layer: int) -> "Passage":
        """The whole text of a file."""
        return cls((Piece(source.text, source, 0, layer),))

    @cached_property
    def text(self) -> str:
        """What the passage says."""
        return "".join(piece.text for piece in self.pieces)

    @property
    def first(self) -> Piece:
        """The piece that starts with the first character that is not white space."""
        return self[len(self.text) - len(self.text.lstrip()) :].pieces[0]

    def __getitem__(self, span: slice) -> "Passage":
        start, end, _ = span.indices(len(self.text))
        found = []
        for piece in self.pieces:
            if start < len(piece.text) and end > max(start, 0):
                found.append(piece.cut(max(start, 0), end))
            start, end = start - len(piece.text), end - len(piece.text)
        return Passage(tuple(found))

    def __add__(self, other: "Passage | str") -> "Passage":
        """Join two passages. A plain string is written on behalf of the text before it."""
        if isinstance(other, str):
            last = self.pieces[-1]
            other = Passage((replace(last.cut(len(last.text) - 1, 0), text=other, copied=False),))
        return Passage((*self.pieces, *(piece for piece in other.pieces if piece.text)))

    def saying(self, text: str) -> "Passage":
        """Other text, written on behalf of this passage."""
        return Passage((replace(self.first, text=text, copied=False),))

    def part(self, part: Node | Token) -> "Passage":
        """The text of a part of `self.parsed()`."""
        return self[slice(*extent(part))]

    def edited(self, edits: Iterable[tuple[int, int, "Passage"]]) -> "Passage":
        """The passage with new text for some stretches, which must not overlap."""
        result, done = NOTHING, 0
        for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
            result, done = result + self[done:start] + new, end
        return result + self[done:]

    def past_comment(self, offset: int) -> int:
        """The end of the comment that follows an offset on its line, or else the offset."""
        comment = _COMMENT.match(self.text, offset)
        return comment.end() if comment else offset

    def parsed(self) -> Node:
        """The parse tree of a declaration or a change, whose parts know their offsets."""
        return parse(Chunk(self.as_file(self.first.source), 1, self.text), CHANGE_GRAMMAR)

    def as_file(self, named: SpecFile) -> "AmendedFile":
        """The passage as a file that has the name and path of another."""
        return AmendedFile(named.path, named.name, self.text, self)

    def diagnostic(self, code: str, message: str, hint: str = "") -> Diagnostic:
        """An error that points at the start of the passage, in the file that it came from."""
        piece = self.first
        width = len(piece.text.split("\n")[0].rstrip()) if piece.copied else 1
        return piece.source.diagnostic(*piece.place, width, code, message, hint)

    def error(self, code: str, message: str, hint: str = "") -> InputError:
        """The same error, ready to be raised."""
        return InputError([self.diagnostic(code, message, hint)])

    @property
    def where(self) -> str:
        """The file and line at which the passage starts."""
        return f"{self.first.source.name}:{self.first.place[0]}"


NOTHING = Passage(())


def extent(part: Node | Token) -> tuple[int, int]:
    """The offsets at which a part of a parse tree starts and ends, with its brackets."""
    if isinstance(part, Token):
        return part.start_pos or 0, part.end_pos or 0
    return (
        getattr(part.meta, "container_start_pos", part.meta.start_pos),
        getattr(part.meta, "container_end_pos", part.meta.end_pos),
    )


@dataclass(frozen=True)
class AmendedFile(SpecFile):
    """A file as the amendments leave it. Places in it are given as places in the real files."""

    passage: Passage

    @property
    def real_files(self) -> list[SpecFile]:
        """The files that the pieces came from."""
        return [piece.source for piece in self.passage.pieces]

    def diagnostic(
        self, line: int, column: int, width: int, code: str, message: str, hint: str = ""
    ) -> Diagnostic:
        """An error that points at the real file from which a stretch of one line came."""
        start = min(self.offset(line) + column - 1, len(self.text) - 1)
        piece = self.passage[start : start + max(width, 1)].pieces[0]
        width = min(width, len(piece.text)) if piece.copied else 1
        return piece.source.diagnostic(*piece.place, width, code, message, hint)

    def origin(self, line: int, count: int = 0) -> tuple[str, int]:
        """The file and line of the latest change to `count` lines, or of the start of `line`."""
        lines = self.passage[self.offset(line) : self.offset(line + max(count, 1))]
        written = [Passage((p,)).first for p in lines.pieces if p.text.strip()]
        piece = max(written, key=lambda p: p.layer) if count else lines.first
        return piece.source.name, piece.place[0]


def declarations(passage: Passage, named: SpecFile) -> Iterable[tuple[int, int]]:
    """The offsets at which each declaration of a file's text starts and ends."""
    source = passage.as_file(named)
    for chunk in source.chunks():
        yield (start := source.offset(chunk.line)), start + len(chunk.text)
