"""Corrections to one recording, and the list of all that are in force."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from brainsync_core.cohort import opening
from brainsync_core.cohort.clean_signal import less, within
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.member import Member
from brainsync_core.details import inspection
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import channels, corrected, corrections
from brainsync_core.study.corrections import Correction
from brainsync_core.study.model import Study
from pages.shell import controls
from pages.shell.words import literal

_REFUSAL = "correction refused"


def _attempt(change: Callable[..., None], *arguments: Any) -> None:
    try:
        change(*arguments)
    except BrainSyncError as error:
        st.session_state[_REFUSAL] = f"Nothing was saved. {error}"


def set_for_study(study: Study, key: str, value: Any) -> None:
    """Saved for everyone, in place of any change for this view alone."""
    _attempt(opening.correct, study, Correction(key=key, value=value))
    controls.override({key: None})


def in_force(study: Study) -> None:
    found = corrected.listed(study)
    st.subheader(
        f"Corrections in force: {sum(holds for _, holds in found) or 'none'}", anchor=False
    )
    st.caption(
        "They hold for everyone who opens this study, in the shell and Python too. Your own files "
        "are never changed."
    )
    if any(each.state == "recovered" for each, _ in found):
        keep = (corrected.keep_recovered, study.source)
        st.button("Keep the recovered ones", on_click=_attempt, args=keep)
    with st.container(key="corrections", gap=None, height=400 if len(found) > 10 else "content"):
        for each, holds in reversed(found):
            words = literal(corrections.described(each))
            when = "recovered" if each.state == "recovered" else f"{each.made:%d %b %Y}"
            when = when if holds else ":orange[no longer fits the study]"
            with st.container(horizontal=True, vertical_alignment="center"):
                undo = (corrected.undo, study.source, each.id)
                st.button(
                    "Undo",
                    each.id,
                    on_click=_attempt,
                    args=undo,
                    type="tertiary",
                    icon=":material/undo:",
                )
                st.markdown(f"**{literal(each.file or 'The study')}** · {words} · :gray[{when}]")


@dataclass(frozen=True)
class Corrections:
    cohort: Cohort
    member: Member

    def _save(self, key: str, put: Iterable[Any] = (), removed: Iterable[Any] = ()) -> None:
        file = self.member.recording.file
        new = [Correction(file=file, key=key, value=each) for each in put]
        new += [Correction(file=file, key=key, value=each, removes=True) for each in removed]
        _attempt(opening.correct, self.cohort.study, *new)

    def _key(self, name: str) -> str:
        return f"{name} {self.member.recording.file}"

    def _form(self, name: str, label: str, fields: Callable[[], object], done: Callable) -> None:
        with st.form(self._key(name), border=False):
            fields()
            st.form_submit_button(label, on_click=done, width="stretch")

    def refusal(self) -> None:
        if message := st.session_state.pop(_REFUSAL, ""):
            st.warning(literal(message))

    def exclusion(self) -> None:
        if self.member.recording.entry.exclude:
            st.button("Restore", on_click=self._save, args=("exclude", (), [None]), width="stretch")
            return
        key = self._key("reason")

        def exclude() -> None:
            if reason := st.session_state[key].strip():
                self._save("exclude", [reason])
            else:
                st.session_state[_REFUSAL] = "Give a reason first: every answer will carry it."

        def fields() -> None:
            st.text_input("Reason to exclude", key=key, max_chars=300, placeholder="fell asleep")

        self._form("exclusion", "Exclude", fields, exclude)

    def window(self) -> None:
        survey, entry = self.member.survey, self.member.recording.entry
        assert survey
        duration = self.cohort.standard.duration
        spans = inspection.window(self.member)
        layout = self.cohort.standard.layout
        if layout and layout.shortened and entry.start is None:
            return  # its pieces come from wherever it is clean
        start = spans[0][0] if spans else entry.start if isinstance(entry.start, float) else 0.0

        def move(new: float) -> None:
            first, n_times = round(new * survey.sfreq), round(duration * survey.sfreq)
            if any(a <= first <= b - n_times for a, b in survey.stretches):
                self._save("start", [new])
            else:
                st.session_state[_REFUSAL] = (
                    f"The window was not moved: {duration:g} s from {new:g} s would run past the "
                    "end of the signal, or across a gap. Choose another start."
                )

        options = {"min_value": 0.0, "step": 1.0, "format": "%g"}
        controls.mirror(st.number_input, "Window starts at (s)", "start", start, move, **options)
        if entry.start is not None:
            st.button(
                "Reset the window", type="tertiary", on_click=self._save, args=("start", (), [None])
            )

    def bad_channels(self) -> None:
        assert self.member.survey
        spelt = {channels.standard_name(n): n for n in self.member.recording.entry.bad_channels}
        marked = list(spelt)

        def picked(new: list[str]) -> None:
            unmarked = [spelt[name] for name in marked if name not in new]
            self._save("bad_channels", [name for name in new if name not in marked], unmarked)

        controls.mirror(
            st.multiselect,
            "Channels marked bad",
            "bad_channels",
            marked,
            picked,
            options=list(dict.fromkeys([*self.member.survey.ch_names, *marked])),
            placeholder="none by hand",
        )

    def drag(self, restoring: bool, start: float, stop: float) -> None:
        """The later of two drags wins where they overlap."""
        assert self.member.survey
        span = round(max(start, 0), 1), round(min(stop, self.member.survey.duration), 1)
        if span[0] >= span[1]:
            return
        own, other = ("good_seconds", "bad_seconds")[:: 1 if restoring else -1]
        met = [
            each for each in getattr(self.member.recording.entry, other) if within([each], *span)
        ]
        self._save(other, [list(each) for each in less(met, [span])], map(list, met))
        self._save(own, [list(span)])

    def component(self, signature: str, earlier: Iterable[str], *, remove: bool) -> None:
        """`earlier` holds the signatures under which it was chosen before."""
        for key in ("keep_components", "remove_components"):
            self._save(key, removed=earlier)
        self._save("remove_components" if remove else "keep_components", [signature])

    def bad_seconds(self) -> None:
        assert self.member.survey
        duration = self.member.survey.duration
        keys = self._key("bad from"), self._key("bad to")

        def fields() -> None:
            labels = "Bad from (s)", "to (s)"
            for column, label, key in zip(st.columns(2, gap="xsmall"), labels, keys, strict=True):
                column.number_input(label, value=None, key=key, step=1.0, format="%g")

        def mark() -> None:
            start, stop = (st.session_state[key] for key in keys)
            if start is None or stop is None or not 0 <= start < min(stop, duration):
                st.session_state[_REFUSAL] = (
                    f"Nothing was marked. Give a start from 0 to {duration:g} s, and a later end."
                )
                return
            self._save("bad_seconds", [[start, min(stop, duration)]])

        self._form("bad seconds", "Mark these seconds bad", fields, mark)
        for span in dict.fromkeys(self.member.recording.entry.bad_seconds):
            st.button(
                f"Unmark {span[0]:g}–{span[1]:g} s",
                key=self._key(f"unmark {span}"),
                type="tertiary",
                icon=":material/close:",
                on_click=self._save,
                args=("bad_seconds", (), [list(span)]),
            )
