"""Pieces of C source. Whatever a user wrote stays text in them."""

import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

from etcs.codegen.python.syntax import plain

WIDTH = 100

# Keywords of C and C++, and macros of the headers that a program is likely to include.
_RESERVED = """
    alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char class compl
    complex const constexpr continue decltype default delete do double else enum errno explicit
    export extern false float for friend goto i386 if inline int linux long mutable namespace new
    noexcept not not_eq nullptr operator or or_eq private protected public register restrict return
    short signed sizeof static stderr stdin stdout struct switch template this throw true try
    typedef typeid typename typeof union unix unsigned using virtual void volatile while xor xor_eq
    BUFSIZ EOF HUGE_VAL INFINITY M_E M_PI NAN NULL ETCS_H ETCS_NAMES_H
    s cells pow sqrt etcs_signals etcs_signals_init etcs_min etcs_max etcs_abs etcs_set_signal
    etcs_next etcs_look_up etcs_evaluate etcs_power etcs_sqrt
"""


class Names:
    """Gives each thing an identifier that no other has."""

    def __init__(self) -> None:
        self._given: dict[tuple[str, ...], str] = {}
        self._taken = set(_RESERVED.split())

    def __call__(self, kind: str, *words: str) -> str:
        if (kind, *words) not in self._given:
            name = re.sub(r"[^A-Za-z0-9_]", "_", "_".join(words))
            while name in self._taken:
                name += "_"
            self._taken.add(name)
            self._given[kind, *words] = name
        return self._given[kind, *words]


def comment(text: str, indent: int = 0) -> str:
    """A comment with its newline, or nothing for an empty text."""
    safe = re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", plain(text).replace("\\", "(backslash)"))
    lines = textwrap.wrap(safe, WIDTH - indent - 6, break_long_words=False, break_on_hyphens=False)
    margin = " " * indent
    return f"{margin}/* " + f"\n{margin} * ".join(lines) + " */\n" if lines else ""


def string(text: str) -> str:
    """A text as a C string literal."""
    safe = (
        chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in text.encode()
    )
    return f'"{"".join(safe)}"'


def statement(code: str, indent: int = 4) -> str:
    """One statement, broken at spaces. It must hold no string with a space."""
    margin = " " * indent
    lines = textwrap.wrap(
        code,
        WIDTH,
        initial_indent=margin,
        subsequent_indent=margin + "    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines) + "\n"


def unused(names: Iterable[str], code: str) -> str:
    """Statements that keep the compiler quiet about the parameters which `code` ignores."""
    words = set(re.findall(r"(?<![>\w])\w+", re.sub(r"/\*.*?\*/", "", code, flags=re.DOTALL)))
    return "".join(f"    (void){name};\n" for name in names if name not in words)


@dataclass
class CSource:
    """The text of `etcs.h` and `etcs.c`, to which functions are added one by one."""

    interface: str = ""
    prototypes: str = ""
    code: str = ""

    def function(self, about: str, head: str, body: str, public: bool) -> None:
        """Add a function. Its comment goes in the header if it is public, or else above it."""
        if public:
            self.interface += f"\n{comment(about)}{statement(f'{head};', 0)}"
            self.code += f"\n{statement(head, 0)}{{\n{body}}}\n"
        else:
            self.prototypes += statement(f"static {head};", 0)
            self.code += f"\n{comment(about)}{statement(f'static {head}', 0)}{{\n{body}}}\n"
