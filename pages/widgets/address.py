"""The address bar, which holds all that a view shows. Controls only mirror it."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from urllib.parse import urlencode

import streamlit as st

from brainsync_core.cli.launch import START

Parameters = dict[str, list[str]]
CARRIED = (
    "study",
    "by",
    "levels",
    "cutoff",
    "change",
    "covariate",
    "where",
    "regions",
    "test",
    "correction",
    "permutations",
    "cluster_p",
    "set",
)
"""What is kept from page to page."""


@dataclass
class Address:
    given: Parameters
    by_hand: bool
    """The user has just changed a control, so a value that no longer fits is no surprise."""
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

    def carried(self) -> Parameters:
        return {name: values for name in CARRIED if (values := self.all(name))}

    def whole(self) -> Parameters:
        return {name: values for name, values in (self.given | self.used).items() if values}


def begin() -> Address:
    given = {name: st.query_params.get_all(name) for name in st.query_params}
    if "study" not in given:
        start = json.loads(os.environ.get(START, '{"study": ["demo-autism"]}'))
        given = {name: values for name, values in start.items() if values} | given
    st.session_state["address"] = Address(given, st.session_state.pop("by_hand", False))
    return current()


def current() -> Address:
    return st.session_state["address"]


def change(values: Mapping[str, Sequence[str]], clear: Iterable[str] = ()) -> None:
    """Go to another view of this page, as one step of the browser's history."""
    after = current().whole() | dict.fromkeys(clear, ()) | dict(values)
    st.query_params.from_dict({name: list(each) for name, each in after.items() if each})
    st.session_state["by_hand"] = True


def complete() -> None:
    """Write the defaults into the address too, so that a copied link says everything.

    `st.query_params` would add a step to the history, and Back would then seem to do nothing.
    """
    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    query = urlencode(current().whole(), doseq=True)
    script = f"history.replaceState(history.state, '', '?{query}') // {st.session_state['runs']}"
    st.html(f"<script>{script}\n</script>", unsafe_allow_javascript=True)
