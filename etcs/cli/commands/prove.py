"""`etcs prove`"""

from etcs.cli.options import DEFAULT_SRS, Srs, cores, print_json


def command(srs: Srs = DEFAULT_SRS, table: str = "") -> None:
    """Prove a spec."""
    from etcs.proofs.report import prove
    from etcs.spec.baselines import load

    print_json(prove(load(srs), table=table, workers=cores()).as_json())
