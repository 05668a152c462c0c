"""What a test cannot show, and where its assumptions fail."""

from collections.abc import Iterator
from dataclasses import replace

from brainsync_core.checks.caution import Caution, Remedy, note
from brainsync_core.comparing.arranging import Arranged
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.stats import sensitivity, testing
from brainsync_core.stats.corrections import BY_PERMUTATION
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, listing, sentence

_OVERLAP = 2 / 3
"""The share at which covariates triple an effect's variance."""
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
        welch, advice = replace(question, test="welch"), "Welch's test"
        if len(table) > 1:
            advice += " with the max-statistic, cluster or network correction, which then bootstrap"
            if question.correction not in BY_PERMUTATION:
                welch = replace(welch, correction="max")
        suits = testing.uses_bootstrap(comparison.design, "welch") or len(table) == 1
        yield Caution(
            "One group has a wider spread of values",
            f"The groups seem to differ in spread (one's SD is {ratio:.1f} times another's). This "
            f"test can then find differences that are not there.{f' Use {advice}.' * suits}",
            "could explain" if table["significant"].any() else "worth knowing",
            Remedy("Allow for unequal spread", welch) if suits and welch != question else None,
        )


def overlap(people: Arranged) -> Iterator[Caution]:
    question = people.question
    if people.design.covariates is None or (share := sensitivity.overlap(people.design)) < _OVERLAP:
        return
    names = listing(question.covariates)
    yield Caution(
        f"{sentence(names)} nearly tells who is who",
        f"{share:.0%} of what is compared ({question.by}) is told by {names}, so the two can "
        f"hardly be told apart. Errors are {(1 - share) ** -0.5:.1f} times as large, a true effect "
        "is easily missed, and what is found rests on the model's straight line.",
    )
