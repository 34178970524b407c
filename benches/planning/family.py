"""What all families of problems have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from ortools.sat.python.cp_model import CpModel, IntVar


class WrongSolutionError(Exception):
    pass


def require(condition: bool, rule: str) -> None:
    if not condition:
        raise WrongSolutionError(rule)


@dataclass
class Instance(ABC):
    """One problem, whose cost is to be minimised."""

    # The file in `models`, without its extension.
    model: ClassVar[str]
    name: str

    @abstractmethod
    def toy_data(self) -> object:
        """Lists, tuples and integers, which TOY writes as Python does."""

    @abstractmethod
    def state(self, model: CpModel) -> Sequence[IntVar]:
        """States the problem for CP-SAT, and gives the variables that correspond to the values of the TOY model."""

    @abstractmethod
    def cost(self, values: list[int]) -> int:
        """Checks a solution without any solver."""
