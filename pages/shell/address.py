"""The address bar, which holds all that a view shows. Controls only mirror it."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlencode

import streamlit as st

from brainsync_core.cli.launch import START
from brainsync_core.comparing.question import Question
from brainsync_core.measures.catalogue import CATALOGUE

Parameters = dict[str, list[str]]
CARRIED = ("study", *(each.parameter for each in Question.options() if each.kept))
"""What is kept from page to page."""
_COMPLETE = Path(__file__).with_suffix(".js").read_text("utf-8")


@dataclass
class Address:
    asked: str
    """The query as the browser sent it, without the study that the server was started on."""
    given: Parameters
    by_hand: bool
    """The user has just changed a control, so a value that no longer fits is no surprise."""
    of_trials: bool
    """The view is of events, whose conditions and usual correction are not the other pages'."""
    used: Parameters = field(default_factory=dict)
    mended: list[str] = field(default_factory=list)

    def all(self, name: str) -> list[str]:
        return self.used.get(name, self.given.get(name, []))

    def one(self, name: str) -> str | None:
        return next(reversed(self.all(name)), None)

    def use(self, name: str, values: Sequence[str]) -> None:
        """Record what the view really shows, and note it if the link asked for something else."""
        self.used[name] = list(values)
        if name in self.given and self.given[name] != list(values):
            self.mend(f"{name} = {', '.join(self.given[name])}")

    def mend(self, what: str) -> None:
        if not self.by_hand:
            self.mended.append(what[:120])

    def carried(self, to: str) -> Parameters:
        kept = {name: self.all(name) for name in CARRIED}
        if self.of_trials and to == "hypothesis":
            kept |= {name: self.all(name) for name in ("measure", "during")}
            kept["band"] = [each for each in self.all("band") if each != "all"]
        elif self.of_trials != (to == "events"):
            kept["where"] = [each for each in kept["where"] if not each.startswith("condition=")]
            dropped = ["against", "change", "correction", "cluster_p"]
            if "condition" in kept["by"]:
                dropped += ["by", "levels"]
            kept = {name: values for name, values in kept.items() if name not in dropped}
        return {name: values for name, values in kept.items() if values}

    def whole(self) -> Parameters:
        return {name: values for name, values in (self.given | self.used).items() if values}


def begin(page: str) -> Address:
    given = {name: st.query_params.get_all(name) for name in st.query_params}
    asked = urlencode(given, doseq=True)
    by_hand = st.session_state.get("by_hand") == given  # it lasts through a wait for results
    if "study" not in given:
        start = json.loads(os.environ.get(START, '{"study": ["demo-autism"]}'))
        given = {name: values for name, values in start.items() if values} | given
    measure = CATALOGUE.get(given.get("measure", [""])[-1])
    of_trials = page == "events" or bool(
        page in ("hypothesis", "values") and measure and measure.per_trial
    )
    st.session_state["address"] = Address(asked, given, by_hand, of_trials)
    return current()


def current() -> Address:
    return st.session_state["address"]


def change(values: Mapping[str, Sequence[str]], clear: Iterable[str] = ()) -> None:
    """Go to another view of this page, as one step of the browser's history."""
    after = current().whole() | dict.fromkeys(clear, ()) | dict(values)
    st.session_state["by_hand"] = {name: list(each) for name, each in after.items() if each}
    st.query_params.from_dict(st.session_state["by_hand"])


def complete() -> None:
    """Write the defaults into the address too, so that a copied link says everything.

    `st.query_params` would add a step to the history, and Back would then seem to do nothing.
    """
    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    asked, whole = current().asked, urlencode(current().whole(), doseq=True)
    script = f"({_COMPLETE})('{asked}', '{whole}') // {st.session_state['runs']}"
    st.html(f"<script>{script}\n</script>", unsafe_allow_javascript=True)
