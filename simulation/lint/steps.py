"""The groups and messages that the steps of a scenario hand to the train, and where."""

from dataclasses import dataclass, field

from etcs.model.codec.bits import Bits
from etcs.model.contract import Level
from etcs.simulation.groups import SPACING
from etcs.simulation.line import Group, InstalledBalise, RecordedMessage
from etcs.simulation.scenario import Scenario, ScenarioStep


@dataclass
class Handed:
    """The groups and messages that the steps of a scenario give to the train.

    `level` is the one in which the first of them arrives. `unchecked` says what is left out.
    """

    level: Level
    groups: list[Group] = field(default_factory=list)
    messages: list[RecordedMessage] = field(default_factory=list)
    unchecked: str = ""


def handed_over(scenario: Scenario) -> Handed:
    """Collect what the steps send, as far as their places are known without driving."""
    walk = _Walk(scenario)
    for step in scenario.steps:
        walk.move(step)
        if step.balises or step.radio is not None:
            if obstacle := walk.obstacle or walk.adrift:
                walk.handed.unchecked = f"the steps from {step.number} on, since {obstacle}"
                break
            walk.hand_over(step)
        walk.finish(step)
    return walk.handed


class _Walk:
    """Follows the train's position through the steps.

    `adrift` lasts until a step names a position again, and `obstacle` for good.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.handed = Handed(scenario.start.level)
        self.antenna_to_front = scenario.equipment.antenna_to_front
        self.position = self.named = scenario.start.odometer
        self.speed = scenario.speed or 0.0
        self.adrift = self.obstacle = ""

    def move(self, step: ScenarioStep) -> None:
        if step.until or (step.drive and (step.duration or step.to is step.by is None)):
            self.adrift = f"only a run shows where step {step.number} ends"
        elif step.to is not None or step.by is not None:
            to = self.position + (step.by or 0.0) if step.to is None else step.to
            self.adrift = self.adrift if step.to is None else ""
            if to < self.named:
                self.obstacle = f"the train turns back in step {step.number}"
            self.position, self.named = max(self.position, to), to
        if step.inputs.get("cab") == "B":
            self.obstacle = f"the train changes ends in step {step.number}"

    def hand_over(self, step: ScenarioStep) -> None:
        if step.balises:
            antenna = self.position - self.antenna_to_front
            places = step.balise_positions or [
                antenna + SPACING * n for n in range(len(step.balises))
            ]
            balises = tuple(
                InstalledBalise(at, data or Bits())
                for at, data in zip(places, step.balises, strict=True)
            )
            self.handed.groups.append(Group(0, 0, places[0], balises))
            self.position = places[-1] + self.antenna_to_front
        if step.radio is not None:
            message = RecordedMessage(self.position, step.radio, f"step {step.number}")
            self.handed.messages.append(message)

    def finish(self, step: ScenarioStep) -> None:
        self.speed = self.speed if step.speed is None else step.speed
        if step.wait and self.speed:
            self.adrift = f"the train moves while step {step.number} waits"
        if step.action and step.action.name == "enter_level" and "level" in step.action.values:
            if self.handed.groups or self.handed.messages:
                self.obstacle = f"the driver enters a level in step {step.number}"
            else:
                self.handed.level = Level(step.action.values["level"])
