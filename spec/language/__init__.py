"""Grammar, parser, checker, typed tree and evaluator of the specification language."""
