"""The unbroken pieces that everyone in a study gives.

Less data raises every measure of connectivity, and so does the way in which it is cut up. Equal
pieces make that bias the same for all.
"""

from dataclasses import dataclass

NEARLY = 0.9
"""A recording that cannot give the very pieces must still reach this share of their amount."""
LEAST_CYCLES = 1.6
"""Of the slowest frequency, in one piece: 0.8 Hz in 2 s."""


@dataclass(frozen=True)
class Layout:
    lengths: tuple[float, ...]
    """In seconds."""
    shortened: bool
    """Whether wavelets and margins are cut down to fit a piece."""

    @property
    def piece(self) -> float:
        return max(self.lengths)

    @property
    def seconds(self) -> float:
        return sum(self.lengths)

    def fitted(self, seconds: float, share: float = 1) -> float:
        """A filter's reach or a segment's length, made no more than `share` of a piece."""
        return min(seconds, share * self.piece) if self.shortened else seconds

    def amount(self, margin: float) -> float:
        """The seconds that lie clear of every piece's ends."""
        return sum(max(length - 2 * margin, 0) for length in self.lengths)

    def __str__(self) -> str:
        if len(self.lengths) == 1:
            return f"{self.seconds:g} s"
        return f"{self.seconds:g} s in {len(self.lengths)} pieces of {self.piece:g} s"
