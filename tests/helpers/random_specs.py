"""Hypothesis strategies for valuations, and for small specs that use the whole logic language."""

from hypothesis import strategies as st

from etcs.spec.language import analysis
from etcs.spec.language.loader import load_text
from etcs.spec.language.types import BOOL

STATES = ["A", "B", "C", "D"]
KINDS = ["x", "y", "z"]
HEAD = """
enum Mode { A, B, C, D }
enum Kind { x, y, z }
input a : bool
input b : bool = true
input kind : Kind
input flag(k: Kind) : bool
state held : Kind = y
state mark(k: Kind) : bool = false
state copy(k: Kind) : Kind = z
"""

kinds = st.sampled_from([*KINDS, "kind", "held", "previous held", "copy(kind)"])
atoms = st.one_of(
    st.sampled_from(["a", "b", "true", "false", "previous a", "a becomes true", "held changes"]),
    st.builds("{}({})".format, st.sampled_from(["flag", "mark", "previous mark"]), kinds),
    st.builds("(held {} {})".format, st.sampled_from(["==", "!="]), kinds),
    st.builds("(kind {} {{x, z}})".format, st.sampled_from(["in", "not in", "becomes"])),
    st.builds("({}mode == {})".format, st.sampled_from(["", "previous "]), st.sampled_from(STATES)),
    st.builds("{}(k in Kind: flag(k) or copy(k) == k)".format, st.sampled_from(["any", "all"])),
)


def _formulas(leaves):
    return st.recursive(
        leaves,
        lambda inner: st.one_of(
            st.builds("(not {})".format, inner),
            st.builds(
                "(({}) {} ({}))".format,
                inner,
                st.sampled_from(["and", "or", "implies", "=="]),
                inner,
            ),
            st.builds("(if {} then {} else {})".format, inner, inner, inner),
            st.builds("at_most_one({}, {}, {})".format, inner, inner, inner),
        ),
        max_leaves=4,
    )


plain = _formulas(atoms)
formulas = _formulas(
    atoms | st.builds("shared({})".format, kinds) | st.just("(grid(kind, mode) == x)")
)


@st.composite
def small_specs(draw):
    cell = st.builds(
        "{} {}".format, st.sampled_from(KINDS), st.sampled_from(["", "[1]", "[2] [1]"])
    )
    text = HEAD + f"define shared(k: Kind) @1 flag(k) or {draw(plain)}\n"
    text += "table grid(k: Kind, m: Mode) : Kind @2\n otherwise z\n | k | A | B | C | D |\n"
    text += "".join(f" | {k} | {' | '.join(draw(cell) for _ in STATES)} |\n" for k in KINDS[:2])
    text += f"exception [1] of grid @2 x if {draw(plain)}\nexception [2] of grid @2 y if flag(k)\n"
    text += "".join(f"condition [{n}] @3 {draw(formulas)}\n" for n in range(1, 5))
    text += f"machine mode : Mode = A @4\n prefer {', '.join(draw(st.permutations(STATES)))}\n"
    for source in STATES:
        others = [state for state in STATES if state != source]
        text += f" from {source}\n"
        for target in draw(st.lists(st.sampled_from(others), min_size=1, unique=True)):
            labels = draw(st.lists(st.integers(1, 4), min_size=1, max_size=2, unique=True))
            listed = " ".join(f"[{n}]" for n in labels)
            text += f"  p{draw(st.integers(1, 2))} -> {target} if {listed}\n"
    text += f"""step before @5
 set held to {draw(kinds)} when {draw(formulas)}
 set mark(each k) to not mark({draw(kinds)}) when flag(k) and {draw(formulas)}
step entering on entering mode @6
 set copy(each k) to grid(k, mode) when not mark(k)
 set mark({draw(kinds)}) to {draw(formulas)}
cycle run before, mode
"""
    return load_text(text)


def values_of(slot):
    kind = slot.variable.type
    return st.booleans() if kind == BOOL else st.sampled_from(kind.names)


def valuations(slots):
    """Every slot gets a value."""
    return st.fixed_dictionaries({slot.key: values_of(slot) for slot in slots})


def sparse_inputs(spec, keys, most=8):
    """A few of these signals get a value; the rest keep their defaults."""
    pairs = [st.tuples(st.just(key), values_of(analysis.slot_of(spec, key))) for key in keys]
    return st.lists(st.one_of(pairs), max_size=most).map(dict)
