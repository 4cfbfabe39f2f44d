"""Random choices by name, so that one can be made simpler while the others stay."""
import math
import random
from dataclasses import dataclass, field
from typing import Any, Sequence, TypeVar

Item = TypeVar("Item")


@dataclass
class Draws:
    seed: int
    fixed: dict[str, Any] = field(default_factory=dict)
    simpler: dict[str, list[Any]] = field(default_factory=dict)  # for each choice made, what shrinking may try

    def generator(self, name: str) -> random.Random:
        return random.Random(f"{self.seed} {name}")

    def settle(self, name: str, drawn: Item, simplest: Item) -> Item:
        value = self.fixed.get(name, drawn)
        self.simpler[name] = [] if value == simplest else [simplest]
        return value

    def choice(self, name: str, items: Sequence[Item]) -> Item:
        """The first is the simplest."""
        return self.settle(name, self.generator(name).choice(items), items[0])

    def uniform(self, name: str, simplest: float, other: float) -> float:
        return self.settle(name, self.generator(name).uniform(simplest, other), simplest)

    def log(self, name: str, low: float, high: float, simplest: float | None = None) -> float:
        simplest = low if simplest is None else simplest
        value = self.settle(name, low * (high / low) ** self.generator(name).random(), simplest)
        if abs(math.log(value / simplest)) > 0.5:
            self.simpler[name].append(math.sqrt(value * simplest))
        return value

    def offset(self, name: str, most: float) -> float:
        """Nothing, half of the time."""
        sign = self.choice(f"{name} sign", (0, 0, 1, -1))
        return sign and sign * self.log(name, 1, most)

    def periods(self, most: float = 100) -> float:
        return self.log("periods", 0.3, most)
