"""An option is declared once. Its flag, argument, page parameter and help follow from that."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import MISSING, Field, dataclass, field
from typing import Any, Literal

from brainsync_core.errors import BrainSyncError


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    annotation: str
    help: str
    of_values: bool = False
    """It shapes each subject's values, and not only their test."""
    kept: bool = False
    """It is kept from page to page."""
    design: str = ""
    """Its name in a sentence, if a test that ignored it would answer another question."""
    spelt: str = ""
    """The flag and page parameter, where that is not its name."""
    repeated: bool = False
    """Its flag is given once for each value, and not once before them all."""
    n_values: Literal["+", 2] = "+"

    @classmethod
    def of(cls, declared: Field[Any]) -> "Option":
        return cls(declared.name, declared.default, str(declared.type), **declared.metadata)

    @property
    def parameter(self) -> str:
        return self.spelt or self.name

    @property
    def flag(self) -> str:
        return f"--{self.parameter.replace('_', '-')}"

    @property
    def is_list(self) -> bool:
        return self.annotation.startswith("tuple")

    def parse(self, given: Sequence[str]) -> Any:
        if self.is_list:
            return tuple(given)
        if "str" in self.annotation:
            return given[-1]
        kind, words = (float, "number") if "float" in self.annotation else (int, "whole number")
        with suppress(ValueError, OverflowError):
            if math.isfinite(number := kind(given[-1])):
                return number
        raise BrainSyncError(f"{self.name} must be a {words}, not '{given[-1]}'.")


def option(help: str, default: Any = MISSING, **how: Any) -> Any:
    """A field of a question. `how` sets the rest of its `Option`."""
    return field(default=default, metadata={"help": help, **how})
