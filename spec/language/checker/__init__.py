"""Turns parsed declarations into the typed tree, or into all the errors that they hold."""

from collections import defaultdict
from collections.abc import Sequence

from etcs.spec.language.checker import claims, dependencies, machines, steps, tables, values
from etcs.spec.language.checker.scope import Declaration, Passes, Scope, unquote
from etcs.spec.language.clauses import is_identifier
from etcs.spec.language.source import SpecFile
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Known, Machine, Rule, Table, TableException


def _machines(passes: Passes, known: Sequence[Known]) -> list[Machine]:
    owned = defaultdict(list)
    for owner, condition in passes.each(machines.check_condition, "condition"):
        owned[owner].append(condition)
    names = passes.scope.names_of("machine")
    main = "mode" if "mode" in names else next(iter(names), "")

    def check(scope: Scope, declaration: Declaration) -> Machine:
        name = declaration.parts[0]
        shared = owned[""] if name == main else []
        visible = {condition.label: condition for condition in (*shared, *owned[name])}
        machine = machines.check_machine(scope, declaration, visible)
        return claims.settle_ties(scope, name, machine, known)

    return passes.each(check, "machine")


def _tables(passes: Passes) -> list[Table]:
    owned = defaultdict[str, dict[str, TableException]](dict)
    for owner, exception in passes.each(tables.check_exception, "exception"):
        owned[owner][exception.mark] = exception
    return passes.each(lambda scope, d: tables.check_table(scope, d, owned[d.parts[0]]), "table")


def _standard(scope: Scope, declaration: Declaration) -> tuple[str, str]:
    name, version = declaration.parts
    scope.declare(name.update(value="standard"), "standard")
    return unquote(name), unquote(version)


def _requirement(scope: Scope, declaration: Declaration) -> None:
    cited, *texts = declaration.parts
    if not is_identifier(name := cited[1:]):
        hint = "an identifier starts with a letter, such as @ACME-DM-1"
        raise scope.fail(cited, "syntax", f"{name} is a clause number", hint)
    scope.declare(cited, "requirement")
    scope.requirements[name] = Rule(
        description=" ".join(map(unquote, texts)), clauses=(name,), excerpt=scope.excerpt()
    )


def check(scope: Scope, declarations: Sequence[Declaration], sources: Sequence[SpecFile]) -> Spec:
    """Check the declarations and build the specification.

    Names and types are entered before any body is checked, so the order of declarations does not
    matter. The result is complete only if `scope.errors` is empty afterwards.
    """
    passes = Passes(scope, declarations)
    each = passes.each
    each(_requirement, "requirement")
    each(values.declare_enum, "enum")
    each(values.declare_value, "variable", "constant", "definition", "machine", "table")
    each(tables.declare_filter, "filter")
    known = each(claims.check_known, "known")
    all_machines = _machines(passes, known)
    all_steps = each(steps.check_step, "step")
    entries = [m.name for m in all_machines] + [s.name for s in all_steps if not s.on_entering]
    variables = [*map(machines.state_of, all_machines), *each(values.check_variable, "variable")]
    definitions = each(values.check_definition, "constant", "definition")
    standard, version = next(iter(each(_standard, "standard")), ("Specification", ""))
    spec = Spec(
        standard=standard,
        version=version,
        enums=scope.enums,
        variables={variable.name: variable for variable in variables},
        definitions={d.name: d for d in (*definitions, *each(tables.check_filter, "filter"))},
        tables={table.name: table for table in _tables(passes)},
        machines={machine.name: machine for machine in all_machines},
        steps={step.name: step for step in all_steps},
        cycle=next(iter(each(lambda s, d: steps.check_cycle(s, d, entries), "cycle")), None),
        claims={claim.name: claim for claim in each(claims.check_claim, "claim")},
        reaches={reach.name: reach for reach in each(claims.check_reach, "reach")},
        recoveries={rule.name: rule for rule in each(claims.check_recovery, "recover")},
        known={record.name: record for record in known},
        sources=tuple(dict.fromkeys(real for source in sources for real in source.real_files)),
        texts=tuple(sources),
        requirements=scope.requirements,
    )
    scope.errors += dependencies.check_expansion(spec)
    if not scope.errors:
        scope.errors += dependencies.check_usage(spec)
    return spec
