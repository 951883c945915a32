"""What the radio tells the driver."""

from etcs.model.contract import Dmi
from etcs.model.onboard.board import Board


def notify(board: Board, item: Dmi, text: str, clause: str) -> None:
    """Show a message, if the mode has that output."""
    board.log("notice" if board.offered(item) else "radio", text, clause, dmi=str(item))
