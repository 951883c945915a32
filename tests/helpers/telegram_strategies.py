"""Hypothesis strategies derived from a spec's layouts, without the generated code.

Each gives a list of `(name, raw, width)` in the order of transmission.
"""

from hypothesis import strategies as st

from etcs.spec.language.layout_tree import Field, Length, Repeat, Rest, When
from etcs.telegrams import Bits


def bits_of(fields):
    return sum((Bits(raw, width) for _, raw, width in fields), Bits())


def _digits(width):
    nibbles = st.text("0123456789F", min_size=width // 4, max_size=width // 4)
    return nibbles.map(lambda text: int(text, 16))


def raw_values(variable):
    """Every value that is not spare."""
    choices = [st.integers(run.low, run.high) for run in variable.values]
    if variable.form == "bits":
        chosen = st.sets(st.sampled_from([bit for bit, _ in variable.flags]), min_size=1)
        choices.append(chosen.map(lambda bits: sum(1 << bit for bit in bits)))
    elif variable.form == "digits":
        choices.append(_digits(variable.width))
    elif not choices or variable.joins:
        choices.append(st.integers(0, 2**variable.width - 1))
    valid = st.one_of(choices).filter(lambda value: value not in variable.spare)
    return valid.map(lambda value: value % 2**variable.width)


class Strategies:
    """The strategies of one system version."""

    def __init__(self, air, version):
        self.version = version
        self.variables = {each.name: each for each in air.variables if version in each.versions}
        self.values = {name: raw_values(each) for name, each in self.variables.items()}
        self.layouts = [each for each in air.layouts.values() if version in each.versions]

    def of_kind(self, kind, to_track=None):
        return [x for x in self.layouts if x.kind == kind and to_track in (None, x.to_track)]

    def _field(self, name, raw):
        return (name, raw, self.variables[name].width)

    def _items(self, draw, items, seen, tested):
        seen = dict(seen)
        for item in items:
            match item:
                case Field(name, variable):
                    # A value that a test names is likelier than chance would make it.
                    special = [st.just(value) for value in tested.get(name, ())]
                    seen[name] = draw(st.one_of(self.values[variable], *special))
                    yield self._field(variable, seen[name])
                case Length(variable):
                    yield self._field(variable, 0)
                case Rest(name):
                    if width := draw(st.integers(0, 40)):
                        yield (name, draw(st.integers(0, 2**width - 1)), width)
                case When(test, inner) if (seen[test.field] in test.values) != test.negated:
                    yield from self._items(draw, inner, seen, tested)
                case Repeat(_, count, once, inner):
                    if once:
                        yield from self._items(draw, inner, seen, tested)
                    yield self._field(count, number := draw(st.integers(0, 2)))
                    for _ in range(number):
                        yield from self._items(draw, inner, seen, tested)

    def _body(self, draw, layout):
        tested = {x.test.field: x.test.values for x in layout.items if isinstance(x, When)}
        return list(self._items(draw, layout.items, {}, tested))

    def packet(self, layout):
        @st.composite
        def build(draw):
            fields = [self._field("NID_PACKET", layout.number), *self._body(draw, layout)]
            return _with(fields, L_PACKET=sum(width for *_, width in fields))

        return build()

    def _packets(self, draw, layout, numbers):
        held = [x for x in self.of_kind("packet", layout.to_track) if x.number in numbers]
        return draw(self.packet(draw(st.sampled_from(held))))

    def message(self, layout):
        """Without its padding."""

        @st.composite
        def build(draw):
            fields = [self._field("NID_MESSAGE", layout.number), *self._body(draw, layout)]
            known = {x.number for x in self.of_kind("packet", layout.to_track)}
            optional = known & {number for number, span in layout.optional if self.version in span}
            extra = [optional] * draw(st.integers(0, 2)) if optional else []
            for numbers in (*layout.required, *extra):
                fields += self._packets(draw, layout, numbers)
            return _with(fields, L_MESSAGE=(sum(width for *_, width in fields) + 7) // 8)

        return build()

    def telegram(self, layout):
        """Without its fill."""

        @st.composite
        def build(draw):
            x, y = map(int, self.version.split("."))
            fields = _with(self._body(draw, layout), M_VERSION=16 * x + y, Q_MEDIA=layout.number)
            held = {p.number for p in self.of_kind("packet") if layout.media[0] in p.media} - {255}
            for numbers in (*[held] * draw(st.integers(0, 3)), {255}):
                fields += self._packets(draw, layout, numbers)
            return fields

        return build()


def _with(fields, **values):
    return [(name, values.get(name, raw), width) for name, raw, width in fields]
