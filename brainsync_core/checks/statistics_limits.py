"""What a test cannot show, and where its assumptions fail."""

from collections.abc import Iterator
from dataclasses import replace

from brainsync_core.checks.caution import Caution, Remedy, note
from brainsync_core.comparing.comparison import Arranged, Comparison
from brainsync_core.stats.corrections import BY_PERMUTATION
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count

_MOST_LOST = 0.15
"""The share of subjects that an answer may leave out with no more than a note."""


def left_out(people: Arranged) -> Iterator[Caution]:
    lost, kept = people.n_lost, people.design.n_subjects
    if lost > _MOST_LOST * (lost + kept):
        yield Caution(
            f"{count(lost, 'subject')} left out",
            f"This leaves out {lost} of {lost + kept} subjects, who lack a value. Those who remain "
            "need not be typical; the notes say who is missing, and why.",
        )
    for each in people.notes:
        yield note("Who and what is tested", each)


def powerless(comparison: Comparison) -> Iterator[Caution]:
    """A slide lacks the summary, and its "no difference" would look like evidence."""
    if comparison.smallest_p >= ALPHA:
        yield Caution(
            "No result could reach significance",
            "No result of this test could reach significance, whatever the data.",
        )


def assumptions(comparison: Comparison) -> Iterator[Caution]:
    question, table = comparison.question, comparison.table
    is_close = table["p"][table["significant"]] > 0.7 * ALPHA
    if comparison.test_name == "Friedman test" and is_close.any():
        yield Caution(
            "The p is approximate",
            "Friedman's p is approximate, and a little too small near 0.05. Confirm this with the "
            "permutation test.",
            remedy=Remedy("Use the permutation test", replace(question, test="permutation")),
        )
    if comparison.design.effect == "η²" and table["ci_high"].iat[comparison.strongest] == 0:
        yield Caution(
            "The interval is too narrow",
            "The levels are more alike than chance gives, so η²'s interval is too narrow.",
        )
    if ratio := comparison.spread_ratio:
        welch = replace(question, test="welch")
        if question.correction in BY_PERMUTATION:
            welch = replace(welch, correction="holm", cluster_p=None)
        yield Caution(
            "The groups differ in spread",
            f"The groups differ in size, and seem to in spread (one's SD is {ratio:.1f} times "
            "another's). Rank, Student and permutation tests can then find differences that are "
            "not there, and the interval is too narrow. Use Welch's test with Holm or FDR "
            "correction.",
            remedy=Remedy("Use Welch's test", welch) if welch != question else None,
        )
