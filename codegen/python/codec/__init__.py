"""Generates the codec: a class and a decoder for each packet and message, and their tables."""

from etcs.codegen.python.codec import classes, decoders, tables
from etcs.spec.language.specification import Spec


def modules(spec: Spec) -> dict[str, str]:
    """Return the files of the `codec` package, which a spec without layouts does not have."""
    if (air := spec.layouts) is None:
        return {}
    return {
        "codec/__init__.py": tables.language(air),
        "codec/variables.py": tables.variables(air),
        "codec/packets.py": classes.module(air, packets=True),
        "codec/messages.py": classes.module(air, packets=False),
        "codec/decoders.py": decoders.module(air),
        "codec/translations.py": tables.translations(air),
        "codec/shaping.py": tables.shaping(air),
        "codec/spans.py": tables.spans(air),
    }
