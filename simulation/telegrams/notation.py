"""Bits as people paste them: hex, base64 or binary digits."""

import base64
import re

from etcs.model.codec.bits import Bits
from etcs.support.diagnostics import InputError, input_error

MOST_CHARACTERS = 50_000

_PLAIN_HEX = re.compile(r"[01]*[2-9A-Fa-f][0-9A-Fa-f]*")
_SEPARATORS = re.compile(r"[\s,;:_-]+")
_BASE64 = re.compile(r"[A-Za-z0-9+/_-]+={0,2}")


def parse(text: str, notation: str | None = None) -> Bits:
    """Read bits from text. Unless `notation` says which, try binary, then hex, then base64."""
    if len(text) > MOST_CHARACTERS:
        raise _refusal(f"it is longer than the limit of {MOST_CHARACTERS:,} characters")
    if notation is None and _PLAIN_HEX.fullmatch(text) and text[:2] != "0b":
        return Bits(int(text, 16), 4 * len(text))
    text = text.strip().strip("\"'")
    groups = [group for group in _SEPARATORS.split(text) if group]
    match notation or _guess(text, groups):
        case "bits":
            return _digits("".join(groups).removeprefix("0b"), 1, "[^01]", "binary digit")
        case "hex":
            return _digits(_hex_digits(groups), 4, "[^0-9A-Fa-f]", "hex digit")
        case _:
            return _base64("".join(text.split()))


def spelt(bits: Bits, notation: str) -> str:
    """Return bits as text in one of the notations."""
    if notation == "base64":
        return base64.b64encode(bytes(bits)).decode()
    return bits.binary() if notation == "bits" else bits.hex()


def _refusal(message: str, hint: str = "") -> InputError:
    return input_error("telegram", "notation", message, hint)


def _hex_digits(groups: list[str]) -> str:
    """In a list such as `0x90, 0x2`, each number is a byte."""
    width = 2 if sum(group[:2] in ("0x", "0X") for group in groups) > 1 else 0
    return "".join(g[2:].zfill(width) if g[:2] in ("0x", "0X") else g for g in groups)


def _guess(text: str, groups: list[str]) -> str:
    if re.fullmatch("(0b)?[01]+", "".join(groups)):
        return "bits"
    digits = _hex_digits(groups)
    strangers = len(re.findall("[^0-9A-Fa-f]", digits))
    mistyped = strangers <= max(1, len(digits) // 10) and not re.search("[+/=]", text)
    return "hex" if mistyped or not _BASE64.fullmatch("".join(text.split())) else "base64"


def _digits(digits: str, width: int, stranger: str, what: str) -> Bits:
    hint = "a telegram is written in hex, base64 or bits; --input says which"
    if found := re.search(stranger, digits):
        raise _refusal(f"{found[0]!r}, at digit {found.start() + 1}, is not a {what}", hint)
    if not digits:
        raise _refusal("it is empty", hint)
    return Bits(int(digits, 1 << width), width * len(digits))


def _base64(text: str) -> Bits:
    bare = text.rstrip("=")
    if not _BASE64.fullmatch(text) or len(bare) % 4 == 1:
        raise _refusal("this is neither hex, base64 nor bits")
    data = base64.urlsafe_b64decode(bare + "=" * (-len(bare) % 4))
    return Bits(int.from_bytes(data, "big"), 8 * len(data))
