"""The evaluator, the generated code and the z3 encoding mean the same."""

from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.codegen.loader import load_package
from etcs.model.generated import v4_0_0
from etcs.proofs.composed.system import System
from etcs.proofs.machine.guards import IsolatedMachine
from etcs.proofs.solver import Solver
from etcs.proofs.symbols import read
from etcs.proofs.terms import holds
from etcs.spec.baselines import load
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator

from helpers.random_specs import small_specs, sparse_inputs, valuations


def model_of(*assignments):
    """z3's model in which each vocabulary has the values that go with it."""
    solver = Solver()
    for vocabulary, values in assignments:
        solver.add(*vocabulary.domains, *(vocabulary.has(k, values[k]) for k in vocabulary.symbols))
    assert solver.check() == "sat"
    return solver.model()


def assert_one_decision(spec, package, moment, values):
    machine = spec.machines["mode"]
    expected = Evaluator(spec, values).decide(machine)
    generated = package.ModeMachine(values["mode"])
    move = generated.step(package.Signals.from_values(values))
    target = expected.taken and expected.taken.target
    assert (move and move.target) == target
    assert generated.state == (target or values["mode"])
    if move:
        assert {m.target for m in (move, *move.outranked)} == {t.target for t in expected.enabled}
        assert {c.label for c in move.conditions} == expected.holding & set(
            expected.taken.conditions
        )
    model = model_of((moment.vocabulary, values))
    exits = machine.exits[values["mode"]]
    assert [t for t in exits if holds(model, moment.wins(t))] == list(expected.tied)
    assert [t.target for t in exits if holds(model, moment.wins(t, True))] == [target][
        : bool(target)
    ]


def consistent(moment, values):
    """A state that changes only later in the cycle still has its previous value."""
    later = ("mode", "requested", "start_of_mission") if len(values) > 100 else ("mode", "copy")
    pairs = ((key, key.removeprefix("previous ")) for key in values)
    return {
        key: values[now if now.startswith(later) and now in values else key] for key, now in pairs
    }


def test_on_the_real_table():
    spec = load()
    moment = IsolatedMachine(spec, spec.machines["mode"])
    quiet = {key: analysis.default_of(spec, key) for key in moment.vocabulary.symbols}
    modes = st.sampled_from(spec.enums["Mode"].names)
    # Wholly random signals nearly always isolate the on-board, so most stay at their defaults.
    some = sparse_inputs(spec, list(quiet), most=40)

    @settings(max_examples=400)
    @given(modes, some)
    def agree(mode, values):
        values = consistent(moment, {**quiet, **values, "mode": mode})
        assert_one_decision(spec, v4_0_0, moment, values)
        model, evaluator = model_of((moment.vocabulary, values)), Evaluator(spec, values)
        for label, condition in moment.machine.conditions.items():
            assert holds(model, moment.conditions[label]) == evaluator.value(condition.body)

    agree()


def assert_one_cycle(system, cycle, state, inputs):
    """Gives the state after the cycle."""
    end = system.interpreter.run(state, inputs).end
    cycle.run(type(cycle.signals).from_values(inputs))
    assert cycle.signals.values().items() >= end.items()
    after = {key: system.after(key) for key in list(system.state.symbols)}
    choices = {name: next(iter(symbol)) for name, symbol in system.choices.symbols.items()}
    given = {**system.interpreter.quiet, **inputs}
    model = model_of((system.state, state), (system.inputs, given), (system.choices, choices))
    assert {key: read(model, symbol) for key, symbol in after.items()} == {k: end[k] for k in after}
    return end


@settings(max_examples=40)
@given(small_specs(), st.data())
def test_on_random_small_specs(spec, data):
    package, system = load_package(spec), System(spec, open_ties=False)
    moment = IsolatedMachine(spec, spec.machines["mode"])
    read_by_machine = [analysis.slot_of(spec, key) for key in moment.vocabulary.symbols]
    outside = [analysis.slot_of(spec, key) for key in system.interpreter.quiet]
    cycle, state = package.Cycle(), system.interpreter.initial
    for _ in range(5):
        values = consistent(moment, data.draw(valuations(read_by_machine)))
        assert_one_decision(spec, package, moment, values)
        state = assert_one_cycle(system, cycle, state, data.draw(valuations(outside)))


def test_on_whole_cycles_of_the_standard():
    spec = load()
    system = System(spec, open_ties=False)
    interpreter = system.interpreter
    states = [key for key in interpreter.initial if key not in interpreter.quiet]

    @settings(max_examples=60)
    @given(
        st.sampled_from(spec.enums["Mode"].names),
        st.sampled_from(spec.enums["Level"].names),
        sparse_inputs(spec, states, most=60),
        sparse_inputs(spec, list(interpreter.quiet), most=60),
    )
    def agree(mode, level, values, inputs):
        state = {**interpreter.initial, **values, "mode": mode, "level": level}
        assert_one_cycle(system, v4_0_0.Cycle(v4_0_0.Signals.from_values(state)), state, inputs)

    agree()
