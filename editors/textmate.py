"""Writes the TextMate grammar from the patterns that colour the pages.

Run `python editors/textmate.py` after a change to etcs/pages/highlight.py.
"""

import json
from pathlib import Path

from etcs.pages import highlight

GRAMMAR = Path(__file__).with_name("vscode") / "syntaxes" / "etcs.tmLanguage.json"
SCOPES = {
    "comment": "comment.line.number-sign",
    "string": "string.quoted.double",
    "clause": "entity.name.tag.clause",
    "label": "variable.other.constant.label",
    "declaration": "storage.type",
    "priority": "constant.language.priority",
    "keyword": "keyword.control",
    "function": "support.function",
    "type": "support.type",
    "number": "constant.numeric",
    "operator": "keyword.operator",
    "bar": "punctuation.separator",
}


def _rules(patterns: dict[str, str]) -> list[dict[str, str]]:
    return [{"name": f"{SCOPES[kind]}.etcs", "match": match} for kind, match in patterns.items()]


def grammar() -> str:
    row = {"begin": highlight.ROW_START, "end": "$", "patterns": _rules(highlight.ROW)}
    layout = {
        "begin": highlight.LAYOUT_START,
        "end": f"{highlight.DECLARATION_START}(?!{highlight.LAYOUT_START})",
        "patterns": _rules(highlight.LAYOUT),
    }
    document = {
        "name": "ETCS specification",
        "comment": "Written by editors/textmate.py. Do not edit.",
        "scopeName": "source.etcs",
        "fileTypes": ["etcs"],
        "patterns": [layout, row, *_rules(highlight.CORE)],
    }
    return json.dumps(document, indent=2) + "\n"


if __name__ == "__main__":
    GRAMMAR.write_text(grammar(), "utf-8")
