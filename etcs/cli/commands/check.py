"""The options and the output of `etcs check`."""

import sys
from typing import Annotated

import typer

from etcs.cli.options import DEFAULT_SRS, Format, Srs, TextOrJson, print_json
from etcs.support.diagnostics import InputError


def command(
    folder: Annotated[str | None, typer.Argument(help="The same as --srs.")] = None,
    srs: Srs = DEFAULT_SRS,
    output: TextOrJson = Format.TEXT,
) -> None:
    """Check the names, types, units and clauses of a spec."""
    from etcs.spec.baselines import load

    try:
        spec = load(folder or srs)
    except InputError as error:
        if output is Format.JSON:
            print_json({"errors": [diagnostic.as_json() for diagnostic in error.diagnostics]})
        raise
    from etcs.codegen.older_copies import load_to_run
    from etcs.codegen.python.contract import warnings_about
    from etcs.spec.language.gaps import missing_columns

    if lacking := warnings_about(spec):
        lacking = warnings_about(load_to_run(folder or srs))
    warnings = [*missing_columns(spec), *lacking]
    if output is Format.JSON:
        listed = {"warnings": [each.as_json() for each in warnings]} if warnings else {}
        print_json({"errors": [], **listed, "spec_sha256": spec.digest})
    else:
        for each in warnings:
            print(str(each).replace(": error: ", ": warning: ", 1), file=sys.stderr)
        print(f"{spec.standard} {spec.version}: no errors in {len(spec.sources)} files")
