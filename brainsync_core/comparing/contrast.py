"""What a question sets against what, in words that titles, sentences and figures share."""

from collections.abc import Sequence
from dataclasses import dataclass

from brainsync_core.cohort import columns
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.comparing import measured_columns, sampling
from brainsync_core.comparing.question import Question
from brainsync_core.wording import figure, listing


@dataclass(frozen=True)
class Contrast:
    asked: str
    """After "Does alpha power"."""
    found: tuple[str, str, str]
    """After "Alpha power": with no sign, higher and lower."""
    none: str
    """After "No clear", with `{}` for what was measured."""
    sides: tuple[str, str]
    """For a legend: higher, then lower."""
    title: str
    """Over a map."""
    subject: str = "{}"
    words: tuple[str, str] = ("higher", "lower")

    def finding(self, direction: float) -> str:
        return self.found[0 if not direction else 1 if direction > 0 else 2]


def of(cohort: Cohort, question: Question, moderator_levels: tuple[str, ...] = ()) -> Contrast:
    levels, by = sampling.level_names(question), measured_columns.label(cohort, question.by)
    if question.against is not None:
        return _against(figure(question.against), f" in {levels[0]}" * bool(question.levels))
    at = "at" if sampling.is_by_place(cohort, question) else "in"
    plain = _between(levels, at) if len(levels) > 1 else _along(by)
    if not question.moderator:
        return plain
    name = measured_columns.label(cohort, question.moderator)
    subject = f"the relation of {{}} to {_plain(by)}"
    if len(levels) > 1:
        subject = (
            f"the {_plain(' − '.join(levels)) + ' ' if len(levels) == 2 else ''}difference in {{}}"
        )
    found = f"depends on {name}", *_along(name).found[1:]
    sides, words = _along(name).sides, _along(name).words
    if len(moderator_levels) == 2:
        cells = _between([f"{name} {each}" for each in moderator_levels], "with")
        found, sides, words = (found[0], *cells.found[1:]), cells.sides, cells.words
    none = f"dependence of {subject} on {_plain(name)}"
    return Contrast(f"depend on {name}", found, none, sides, f"{by} × {name}", subject, words)


def labels_of_moderator(cohort: Cohort, question: Question) -> tuple[str, ...]:
    name = question.moderator
    if not name or name not in cohort.everyone or columns.is_score(cohort, name):
        return ()
    return tuple(columns.levels_of(cohort, name))


def _plain(text: str) -> str:
    """A user's words, inside a template."""
    return text.replace("{", "{{").replace("}", "}}")


def _between(levels: Sequence[str], at: str) -> Contrast:
    (a, b), named = levels[:2], listing(levels, most=8)
    higher, lower = (f"is {word} {at} {a} than {at} {b}" for word in ("higher", "lower"))
    return Contrast(
        f"differ between {named}",
        (f"differs between {named}", higher, lower),
        f"difference in {{}} between {_plain(named)}",
        (f"{a} higher", f"{b} higher"),
        f"{a} − {b}",
    )


def _along(name: str) -> Contrast:
    rises, falls = f"rises with {name}", f"falls with {name}"
    return Contrast(
        f"go with {name}",
        (f"varies with {name}", rises, falls),
        f"relation between {{}} and {_plain(name)}",
        (rises, falls),
        f"relation to {name}",
        words=("rises", "falls"),
    )


def _against(value: str, who: str) -> Contrast:
    return Contrast(
        f"differ from {value}{who}",
        (f"differs from {value}{who}", f"is above {value}{who}", f"is below {value}{who}"),
        f"difference of {{}} from {value}{_plain(who)}",
        (f"above {value}", f"below {value}"),
        f"against {value}",
        words=("above", "below"),
    )
