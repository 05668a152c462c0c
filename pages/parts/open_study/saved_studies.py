"""Every study and upload that BrainSync keeps something for: to open, rename, find or delete."""

from collections.abc import Callable

import streamlit as st

from brainsync_core.cohort.opening import open_source
from brainsync_core.study import identity, library, recent, reconnecting
from brainsync_core.study.library import Saved
from brainsync_core.wording import count, listing
from pages.shell import work
from pages.shell.words import literal

_SHOWN = 12


def show(open_it: Callable[[str], None]) -> None:
    for notice in recent.file().notices():
        st.warning(literal(notice))
    if not (studies := library.everything()):
        return
    newest = [identity.origin_for(source) for source in recent.studies()]
    studies.sort(key=lambda each: [*newest, each.origin].index(each.origin))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Your studies", anchor=False)
        if len(studies) > _SHOWN:
            words = st.text_input(
                "Find a study",
                placeholder=f"Find among {len(studies)}",
                label_visibility="collapsed",
                width=260,
            ).casefold()
            studies = [each for each in studies if words in (each.name + each.origin).casefold()]
    with st.container(key="studies", gap="xxsmall"):
        for saved in studies[:_SHOWN]:
            _row(saved, open_it)
        if rest := studies[_SHOWN:]:
            more = st.expander(f"{len(rest)} more", key="more studies", on_change="rerun")
            with more:
                for saved in rest if more.open else ():
                    _row(saved, open_it)


def _contents(saved: Saved) -> list[str]:
    counts = {"correction": saved.n_stored("corrections"), "pin": saved.n_stored("findings")}
    held = [count(number, noun) for noun, number in counts.items() if number]
    if saved.is_upload:
        held.append(f"{saved.n_bytes / 1e6:,.1f} MB of uploaded files")
    return held


def _row(saved: Saved, open_it: Callable[[str], None]) -> None:
    key, is_lost = saved.folder.name, not saved.source
    with st.container(horizontal=True, vertical_alignment="center", key=f"study {key}"):
        pressed = st.button(literal(saved.name), f"open {key}", disabled=is_lost, width=250)
        place = "" if saved.is_upload else saved.origin
        facts = literal(" · ".join(filter(None, [place, *_contents(saved)])))
        st.caption(f":orange[Not found.] {facts}" if is_lost else facts, width="stretch")
        if is_lost:
            _find(saved)
        _rename(saved)
        _delete(saved)
    for notice in identity.file_in(saved.folder).notices():
        st.warning(literal(notice))
    if pressed:
        with work.section():
            open_it(saved.source)


def _find(saved: Saved) -> None:
    with st.popover("Find it", type="tertiary"), st.form(f"find {saved.folder}", border=False):
        path = st.text_input("Its folder or study file is now at", width=420).strip(" \"'")
        if st.form_submit_button("Reconnect", type="primary") and path:
            with work.section():
                reconnecting.reconnect(saved, open_source(path).source)
                st.rerun()


def _rename(saved: Saved) -> None:
    box = st.popover("Rename", type="tertiary", key=f"rename {saved.folder} {saved.name}")
    with box, st.form(f"new name {saved.folder}", border=False):
        name = st.text_input("New name", saved.name, 120, width=320).strip()
        if st.form_submit_button("Save the name", type="primary") and name:
            with work.section():
                library.rename(saved.folder, name)
                st.rerun()


def _delete(saved: Saved) -> None:
    with st.popover("Delete", type="tertiary", key=f"delete {saved.folder}"), work.section():
        lost = listing(["what BrainSync has saved for it", *_contents(saved)])
        kept = "" if saved.is_upload else " Your own folder is not touched."
        st.markdown(literal(f"This deletes {lost}, and cannot be undone.{kept}"), width=340)
        if st.button("Delete for good", f"for good {saved.folder}", type="primary"):
            library.delete(saved.folder)
            st.rerun()
