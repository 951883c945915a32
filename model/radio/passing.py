"""Whether an end of the train is beyond a location, in the direction in which that was given.

A sleeping engine may be hauled against its orientation. Its rear end then comes first.
"""

from etcs.model.onboard.places import Place
from etcs.model.position.position import Position


def front_beyond(position: Position, place: Place) -> bool:
    """The max safe front end, against the "max" item."""
    if place.anchor.direction > 0:
        return position.front_max >= place.max
    return position.rear_min <= place.min


def rear_beyond(position: Position, place: Place) -> bool:
    """The min safe rear end, against the "min" item."""
    if place.anchor.direction > 0:
        return position.rear_min >= place.min
    return position.front_max <= place.max
