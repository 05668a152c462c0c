"""The questions of every test but the plain comparison."""

from dataclasses import dataclass
from typing import ClassVar

from brainsync_core.comparing.options import option
from brainsync_core.comparing.question import Question

_WHO = ("by", "levels", "cutoff", "where", "overrides")
_GRAPHS = ("metric", "links", "density", "of_max", "sum_to")


@dataclass(frozen=True)
class HypothesisQuestion(Question):
    call = "hypothesis"
    about = "judge one stated expectation"
    required: ClassVar[tuple[str, ...]] = ("measure", "expect")
    without = ("regions", "correction", "cluster_p")  # one test, at a place that it names

    correction: str = "none"
    expect: str = option("lower, higher or different, said of the first level", "")
    size: float | None = option("the smallest effect that would matter; default: medium", None)
    frequency: float | None = option("for a spectrum, the nearest to this, in Hz", None)


@dataclass(frozen=True)
class ReplicationQuestion(HypothesisQuestion):
    call = "replicate"
    about = "put one hypothesis to two studies, and pool their effects"
    required = ("measure", "expect", "other")

    other: str = option("the second study", "")


@dataclass(frozen=True)
class ScanQuestion(Question):
    call = "scan"
    about = "compare several measures in all their bands, corrected together"
    required = ("by",)
    without = ("measure", "band", "component", "place", "during", "against", *_GRAPHS)

    measure: str = "absolute_power"
    measures: tuple[str, ...] = option("default: those of power, coherence and coupling", ())


@dataclass(frozen=True)
class DifferingLinksQuestion(Question):
    call = "differing_links"
    about = "test a centrality in the network of the links that differ"
    required = ("measure", "by")
    only = ("measure", "band", "component", "metric", "sum_to", "regions", "permutations", *_WHO)

    permutations: int = option("default: 1000, or all if there are fewer", 1000)


@dataclass(frozen=True)
class LikenessQuestion(Question):
    call = "form_likeness"
    about = "test whether coupling functions are more alike in one level than another"
    required = ("by",)
    only = ("permutations", *_WHO)

    measure: str = "form_consistency"


@dataclass(frozen=True)
class KeyGraphsQuestion(Question):
    call = "key_graphs"
    about = "find when each level's network changes around an event"
    required = ("measure", "band", "by")
    only = ("measure", "band", "regions", "change", *_WHO)


@dataclass(frozen=True)
class ChangingNetworkQuestion(Question):
    call = "changing_network"
    about = "find when one recording's coherence changes"
    required = ("recording", "band")
    only = ("recording", "band", "seconds", "overrides")

    measure: str = "phase_coherence"
    recording: str = option("its file, as `brainsync check` lists it", "")
    seconds: int = option("the length of a window; default: 5", 5)


@dataclass(frozen=True)
class ClassifyQuestion(Question):
    call = "classify"
    about = "find how well the values tell two levels apart"
    required = ("measure", "by")
    without = ("against", "moderator", "test", "correction", "cluster_p")

    permutations: int = option("default: 1000", 1000)


KINDS: dict[str, type[Question]] = {
    each.call: each
    for each in (
        Question,
        HypothesisQuestion,
        ScanQuestion,
        DifferingLinksQuestion,
        LikenessQuestion,
        KeyGraphsQuestion,
        ChangingNetworkQuestion,
        ClassifyQuestion,
        ReplicationQuestion,
    )
}
