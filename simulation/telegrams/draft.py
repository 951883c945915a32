"""What a user asks `etcs encode` for, whether in JSON or in TOML."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from etcs.model.codec.bits import Bits
from etcs.model.codec.language import Dialect, Language
from etcs.model.codec.records import Packet, Telegram
from etcs.support.diagnostics import suggestion

FORMAT = 1
DESCRIBING = ("format", "name", "id", "title", "description", "source", "notes", "baseline")


class DraftError(Exception):
    """A fault in what the user wrote. `key` names it, and `packet` is the index of its packet."""

    def __init__(self, message: str, hint: str = "", key: str = "") -> None:
        super().__init__(message)
        self.message, self.hint, self.key = message, hint, key
        self.packet: int | None = None


@dataclass
class TelegramDraft:
    """A telegram, a lone packet and its fill, or user data. `size` is that of the shaped form."""

    content: Telegram | Packet | Bits
    version: str = ""
    fill: Bits = field(default_factory=Bits)
    shaped: bool = False
    size: int | None = None
    prefer: tuple[int, int] | None = None
    warnings: list[str] = field(default_factory=list)


def whole(value: object, what: str) -> int:
    """Return a value that must be a whole number. `what` names it in the error."""
    if not isinstance(value, int) or isinstance(value, bool) or value.bit_length() > 1 << 13:
        raise DraftError(f"{what} must be a whole number")
    return value


def unknown_key(key: str, known: Iterable[str]) -> DraftError:
    """Return the error for a key that is not known, with the nearest one as a hint."""
    return DraftError(f"unknown key `{key[:80]}`", suggestion(key, known), key)


def check_keys(document: Mapping[str, object], keys: Iterable[str], ignored: Iterable[str]) -> None:
    """Refuse a document of another format, or with a key that is neither known nor ignored."""
    if (found := document.get("format", FORMAT)) != FORMAT or found is True:
        raise DraftError(
            f"unknown format {found!r}", f"this release reads format {FORMAT}", "format"
        )
    for key in document:
        if key not in (*keys, *ignored, *DESCRIBING):
            raise unknown_key(key, keys)


def dialect_of(language: Language, version: object) -> tuple[str, Dialect]:
    """Return the name and layouts of the system version that a user gave, or of the newest."""
    name = language.newest.version if version is None else str(version)
    if (dialect := language.dialect(name)) is None:
        hint = f"the versions are {', '.join(language.versions)}"
        raise DraftError(f"unknown system version `{name}`", hint, "system_version")
    return name, dialect
