"""The options and the output of `etcs diff`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from etcs.cli.options import Force, Format, TextOrJson, cores, json_text, print_json
from etcs.support.outputs import Outputs
from etcs.support.progress import progress_bar


class Parser(TyperCommand):
    """Lets `--scenarios` take every path up to the next option, as a shell pattern gives them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            if spread[-2:-1] == ["--scenarios"] and not word.startswith("-"):
                spread.append("--scenarios")
            spread.append(word)
        return super().parse_args(ctx, spread)


def command(
    context: typer.Context,
    old: Annotated[
        str, typer.Argument(metavar="OLD", help="A baseline, a spec folder or an amendment.")
    ],
    new: Annotated[
        str | None,
        typer.Argument(
            metavar="[NEW]",
            help="The one to compare it with. An amendment alone is compared with its base.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write diff.html and diff.json here.")
    ] = None,
    output: TextOrJson = Format.TEXT,
    findings: Annotated[
        bool, typer.Option(help="Prove both, to show which findings close and appear.")
    ] = True,
    scenarios: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH...", help="Run these files or folders on both, and show what differs."
        ),
    ] = None,
    force: Force = False,
) -> None:
    """Show what behaves differently in two specs. Exit 1 if anything does."""
    from etcs.difference import diff
    from etcs.pages.diff import diff_page
    from etcs.proofs.difference.summary import as_text

    outputs = context.with_resource(Outputs(force, inputs=scenarios or ()))
    outputs.claim(out, "diff.html", "diff.json")
    with progress_bar("Proving both" if findings else "Comparing") as update:
        difference = diff(
            old, new, findings=findings, scenarios=scenarios or (), workers=cores(), progress=update
        )
    if out is not None:
        outputs.save(out, "diff", html=diff_page(difference), json=json_text(difference.as_json()))
    if output is Format.JSON:
        print_json(difference.as_json())
    else:
        print(as_text(difference) + ("" if out is None else f"\nwrote {out / 'diff.html'}"))
    raise typer.Exit(int(difference.differs))
