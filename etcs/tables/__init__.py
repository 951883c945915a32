"""The tables of a spec, as engineers exchange them."""
