# mypy knows nothing of a module that is an attribute of an object. As classes, it checks the
# modules of a `Standard`, which have the shape of those of 4.0.0. It cannot do so for modules of
# functions: a test checks the calls of `rules` and `tables`.
# ruff: noqa: F403, F406

class Claims:
    from etcs.model.generated.v4_0_0.claims import *

class Values:
    from etcs.model.generated.v4_0_0.values import *

class Messages:
    from etcs.model.generated.v4_0_0.codec.messages import *

class Packets:
    from etcs.model.generated.v4_0_0.codec.packets import *
