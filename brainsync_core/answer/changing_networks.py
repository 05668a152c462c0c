"""The results for networks that change in time: around an event, or in one recording."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd
from plotly.graph_objects import Figure

from brainsync_core.answer import methods, sentences
from brainsync_core.answer.result import Drawing, Result
from brainsync_core.checks import cautions
from brainsync_core.checks.caution import Caution, note
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.columns import choose
from brainsync_core.comparing import changing
from brainsync_core.comparing.arranging import arrange
from brainsync_core.comparing.question_kinds import ChangingNetworkQuestion, KeyGraphsQuestion
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import key_graphs, theme
from brainsync_core.figures.layouts import head_for
from brainsync_core.graphs.changing import RATE
from brainsync_core.measures.sliding_coherence import N_SURROGATES
from brainsync_core.wording import (
    count,
    listing,
    seconds_between,
)

_SEARCH = (
    "A link changed where its mean in an interval left its mean over all times by more than the "
    "95th percentile of chance's largest, over all links, positions and lengths. Each interval's "
    "key graph follows Mutlu 2012."
)


class _Changing(Result):
    cohort: Cohort
    networks: list[changing.Changes]

    @property
    def _intervals(self) -> str:
        parts = []
        for each in self.networks:
            spans = listing(seconds_between(*each.span(one)) for one in each.intervals)
            parts.append(f"{each.name}: {each.untested or spans or 'no change found'}.")
        return " ".join(parts)

    @property
    def _summary(self) -> str:
        return (
            f"{self.headline}. {self._intervals} A network that does not change gets an interval "
            f"{RATE:.0%} of the time."
        )

    @property
    def numbers(self) -> str:
        tested = [each for each in self.networks if not each.untested]
        return " · ".join(
            f"{each.name}: {count(len(each.intervals), 'interval')}" for each in tested
        )

    @property
    def table(self) -> pd.DataFrame:
        tables = [each.table for each in self.networks if each.intervals]
        return pd.concat(tables or [self.networks[0].table], ignore_index=True)

    @property
    def drawings(self) -> dict[str, Drawing]:
        return {"key graphs": Drawing("The intervals in which the network changes", self._strip)}

    @abstractmethod
    def _strip(self) -> Figure: ...


class KeyGraphs(_Changing):
    question: KeyGraphsQuestion

    def __init__(self, cohort: Cohort, question: KeyGraphsQuestion) -> None:
        self.cohort, self._people = cohort, arrange(cohort, question.plain)
        self.question = KeyGraphsQuestion.like(self._people.question)
        self.networks = changing.around_events(self._people)

    @property
    def headline(self) -> str:
        what = f"network of {self._people.quantity.label}{sentences.scope_of(self.question)}"
        if changed := [each.name for each in self.networks if each.intervals]:
            return f"The {what} changes around the event in {listing(changed, most=8)}"
        if all(each.untested for each in self.networks):
            return f"Too few people to tell whether the {what} changes around the event"
        return f"No clear change around the event in the {what}"

    def _check(self) -> Iterable[Caution]:
        yield from cautions.of_people(self._people)
        yield Caution(
            "The levels are not compared",
            "An interval in one level and not in another is no evidence that they differ: their "
            "comparison tests that.",
        )
        yield note(
            "The ends are blurred",
            "Wavelets blur an interval's ends, and a response that two electrodes share counts "
            "too.",
        )

    @property
    def methods(self) -> list[str]:
        testing = (
            f"Each level's mean was tested against {changing.N_SHIFTS} means in which each "
            f"person's course was shifted round in time. {_SEARCH}"
        )
        measuring = methods.measuring(self.cohort, self._people.quantity)
        return [methods.cleaning(self.cohort), measuring, testing]

    def _strip(self) -> Figure:
        quantity = self._people.quantity
        label = f"{quantity.measure.label} change" if quantity.change else quantity.measure.label
        head, colours = head_for(self.cohort, quantity, "glass"), theme.colours(self._people)
        return key_graphs.strip(
            self.networks, head, colours, theme.text(label), "time from the event (s)"
        )


class ChangingNetwork(_Changing):
    question: ChangingNetworkQuestion

    def __init__(self, cohort: Cohort, question: ChangingNetworkQuestion) -> None:
        cohort.require_anyone()
        labels = [member.label for member in cohort.included]
        recording = choose("recording that can be analysed called", question.recording, labels)
        band = choose("band", question.band, cohort.settings.bands)
        if question.seconds < 1:
            raise BrainSyncError("seconds must be 1 or more, like 5.")
        self.cohort, self.question = cohort, replace(question, recording=recording, band=band)
        self.networks = [changing.at_rest(cohort, labels.index(recording), band, question.seconds)]

    @property
    def _label(self) -> str:
        label = f"{self.question.band} coherence"
        return f"cortical {label}" if self.cohort.inverse else label

    @property
    def headline(self) -> str:
        recording, n = self.question.recording, len(self.networks[0].intervals)
        if n:
            return f"In {recording}, the {self._label} network changes in {count(n, 'interval')}"
        return f"No clear change in the {self._label} network of {recording}"

    def _check(self) -> Iterable[Caution]:
        yield from cautions.of_cohort(self.cohort)
        yield Caution(
            "One recording, and no groups",
            "This describes one recording and compares no groups. A rhythm that waxes and wanes, "
            "or an artefact, changes coherence too, so intervals are common in real EEG.",
        )

    @property
    def methods(self) -> list[str]:
        low, high = self.cohort.settings.bands[str(self.question.band)]
        measuring = (
            f"Phase coherence at {low:g}–{high:g} Hz came from 5-cycle Morlet wavelets, in windows "
            f"of {self.question.seconds} s that overlapped by half."
        )
        testing = (
            f"It was tested against {N_SURROGATES} steady Fourier surrogates with the same spectra "
            f"and cross-spectra. {_SEARCH}"
        )
        return [methods.cleaning(self.cohort), measuring, testing]

    def _strip(self) -> Figure:
        head, clock = head_for(self.cohort, form="glass"), "time in the analysed signal (s)"
        return key_graphs.strip(self.networks, head, [""], theme.text(self._label), clock)
