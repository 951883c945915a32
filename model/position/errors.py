"""What the RBC is told of balise groups and odometry (3.16.4)."""

from enum import IntEnum


class Error(IntEnum):
    """Values of M_ERROR (7.5.1.64)."""

    linking = 0
    linked_message = 1
    unlinked_message = 2
    double_linking = 7
    double_repositioning = 8
    odometer_impaired = 9
    odometer_unsafe = 10
