"""Knows what a copy was copied from.

`releases/` holds the baselines of each release, as its `etcs init` wrote them. A copy names its
release in a hidden file. If it was made between two releases, that file also holds whatever
differed from the last one, so the original of every copy can be rebuilt exactly.
"""

import base64
import json
import lzma
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from etcs.spec import baselines
from etcs.spec.copies.folders import Files, changes, entries_of
from etcs.spec.language.loader import FORMAT, MOST_CHARACTERS, read_unchecked
from etcs.support.diagnostics import FilePlace, input_error
from etcs.support.outputs import write_users_files
from etcs.support.text_files import read_text

RELEASES = Path(__file__).with_name("releases")
ORIGIN_FILE = ".etcs-origin"

_SUFFIX = ".json.xz"
_INCLUDE = re.compile(r'^include\s+"((?:[^"\\\n]|\\.)*)".*\n?', re.MULTILINE)


@dataclass(frozen=True)
class Origin:
    """The files that a copy had at first. `release` is None if they are of no release."""

    baseline: str
    release: str | None
    files: Files


def files_of(folder: Path) -> dict[str, str]:
    """The files of a spec folder as they stand, with those that they include."""
    return {source.name: source.text for some in read_unchecked(folder) for source in some}


def self_contained(folder: Path, files: Files) -> dict[str, str]:
    """The files within a folder, with each outside one in place of its first `include`."""
    outside = {os.path.realpath(folder / name): name for name in files if name.startswith("../")}

    def whole(name: str) -> str:
        def included(match: re.Match[str]) -> str:
            found = outside.pop(os.path.realpath((folder / name).parent / match[1]), None)
            return "" if found is None else whole(found).rstrip("\n") + "\n"

        text = _INCLUDE.sub(included, files[name])
        declares = name.lower().endswith(".clauses") or re.search(r"^[a-z]", text, re.MULTILINE)
        return text if declares else f"{text}format 1\n"

    return {name: whole(name) for name in files if not name.startswith("../")}


def todays(baseline: str) -> dict[str, str]:
    """The files of a shipped baseline, as `etcs init` writes them."""
    folder = baselines.locate(baseline)
    return self_contained(folder, files_of(folder))


def releases() -> list[str]:
    """The versions of the recorded releases, oldest first."""
    names = (path.name.removesuffix(_SUFFIX) for path in RELEASES.glob(f"*{_SUFFIX}"))
    return sorted(names, key=lambda name: [int(number) for number in re.findall(r"\d+", name)])


@cache
def _recorded(path: Path) -> dict[str, Files]:
    found: dict[str, Files] = json.loads(lzma.decompress(path.read_bytes()))["baselines"]
    return found


def released(release: str) -> dict[str, Files]:
    """The files of each baseline of a release."""
    return _recorded(RELEASES / f"{release}{_SUFFIX}")


def record_release(release: str) -> Path:
    """Keep today's baselines as those of a release. A record is never replaced."""
    if (path := RELEASES / f"{release}{_SUFFIX}").exists():
        hint = "raise the version in pyproject.toml first"
        raise input_error(path, "unwritable", f"release {release} is recorded already", hint)
    files = {name: todays(name) for name in baselines.baselines()}
    write_users_files({path: _packed({"format": FORMAT, "baselines": files})})
    return path


def _packed(data: object) -> bytes:
    return lzma.compress(json.dumps(data, ensure_ascii=False, sort_keys=True).encode())


def origin_text(baseline: str) -> str:
    """The text of the hidden file in a copy of one of today's baselines."""
    release, files = releases()[-1], todays(baseline)
    old = released(release).get(baseline, {})
    since = {name: files.get(name) for name in {*old, *files} if old.get(name) != files.get(name)}
    record = {"format": FORMAT, "baseline": baseline, "release": release}
    record |= {"changed_since": base64.b64encode(_packed(since)).decode()} if since else {}
    return json.dumps(record, indent=2) + "\n"


def origin_of(folder: Path, files: Files) -> Origin | None:
    """What a folder was copied from, or None if it is no copy.

    Without the hidden file, it is the baseline of a release or of today that differs least.
    """
    if (folder / ORIGIN_FILE).exists():
        return _stated(folder / ORIGIN_FILE)
    yours, nearest, fewest = entries_of(files), None, 0
    for origin in _candidates():
        original = entries_of(origin.files)
        differing = [verb for verb, _ in changes(original, yours)]
        lost = len(differing) - differing.count("added")
        if 2 * lost < len(original) and (nearest is None or len(differing) < fewest):
            nearest, fewest = origin, len(differing)
    return nearest


def _candidates() -> Iterator[Origin]:
    shipped = baselines.baselines()
    for release in releases():
        yield from (Origin(n, release, f) for n, f in released(release).items() if n in shipped)
    yield from (Origin(name, None, todays(name)) for name in shipped)


def _stated(path: Path) -> Origin:
    text, place = read_text(path), FilePlace(str(path), 1, 1)
    try:
        record = json.loads(text)
        version, baseline, release = record["format"], record["baseline"], record["release"]
        if version != FORMAT or release not in releases() or baseline not in baselines.baselines():
            hint = f"install the release of etcs that made the copy, {release}, or a later one"
            raise input_error(place, "format", "this copy comes from a later release", hint)
        since = _unpacked(record["changed_since"]) if "changed_since" in record else {}
        files = {**released(release).get(baseline, {}), **since}
    except (KeyError, TypeError, ValueError, RecursionError, lzma.LZMAError):
        hint = "delete it, and the origin is found by comparison"
        raise input_error(place, "syntax", "this record of the origin is damaged", hint) from None
    kept = {name: each for name, each in files.items() if isinstance(each, str)}
    return Origin(baseline, None if since else release, kept)


def _unpacked(text: str) -> dict[str, str]:
    packed = base64.b64decode(text, validate=True)
    found: dict[str, str] = json.loads(
        lzma.LZMADecompressor().decompress(packed, 4 * MOST_CHARACTERS)
    )
    return found
