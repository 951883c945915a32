"""Looks inside an on-board, for what its outputs do not show."""

from etcs.model.data.national_values import NationalValues
from etcs.model.data.train_data import TrainData
from etcs.model.position.train_position import TrainPosition


class Inside:
    """The kernel and the functions of a rig's on-board. `inside[SomeFunction]` is that function."""

    def __init__(self, rig):
        self.kernel, self.hooks = rig.onboard._kernel, rig.onboard._hooks
        self.state, self.inbox = self.kernel.state, self.kernel.inbox
        self.signals, self.stored = self.state.signals, self.state.stored
        self.position, self.train = self[TrainPosition], self[TrainData]
        self.national = self[NationalValues]
        self.state.wake_all()  # The test may be about to change something.

    def __getitem__(self, kind):
        return next(each for each in self.hooks.functions if type(each) is kind)
