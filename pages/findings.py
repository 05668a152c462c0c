"""What has been pinned: to order, edit, present and export."""

import streamlit as st

from brainsync_core.figures.plotly_private import unchecked
from brainsync_core.report import findings
from brainsync_core.report.finding import Finding, as_of_now
from brainsync_core.wording import count
from pages.parts.findings import composing, present
from pages.shell import address, charts, downloads, navigation, work
from pages.shell.words import literal


def edit(finding: Finding) -> None:
    with (
        st.popover("Edit", icon=":material/edit:", type="tertiary"),
        st.form(f"edit {finding.id}", border=False, width=460),
    ):
        title = st.text_input("Title", finding.title, 300)
        note = st.text_area("Note", finding.note, max_chars=5000)
        if st.form_submit_button("Save", type="primary"):
            findings.update(
                source, finding.id, title=title.strip() or finding.title, note=note.strip()
            )
            st.rerun()


def delete(finding: Finding, deleted: bool) -> None:
    findings.update(source, finding.id, deleted=deleted)
    st.session_state["last deleted"] = finding.id if deleted else None
    st.rerun()


def actions(finding: Finding, at: int) -> None:
    present.explore(finding, source, "Open its page")
    edit(finding)
    for label, step, icon in (("Up", -1, "arrow_upward"), ("Down", 1, "arrow_downward")):
        stuck = not 0 <= at + step < len(pinned)
        if st.button(
            label,
            f"{label} {finding.id}",
            icon=f":material/{icon}:",
            type="tertiary",
            disabled=stuck,
        ):
            findings.move(source, finding.id, step)
            st.rerun()
    if st.button("Delete", f"delete {finding.id}", icon=":material/delete:", type="tertiary"):
        delete(finding, True)


def body(finding: Finding, key: str) -> None:
    if finding.summary or finding.simulated:
        st.markdown(literal(finding.summary or "Simulated data."))
    for caution in finding.cautions:
        st.caption(f":orange[{literal(caution)}]")
    wide, narrow = st.columns([3.1, 1]) if finding.subjects else (st.container(), None)
    with wide:
        charts.plot(finding.drawn(), f"figure {key}", finding.title)
    if narrow and finding.subjects:
        with narrow:
            charts.plot(unchecked(finding.subjects), f"subjects {key}", "Every subject")
    st.caption(literal(" ".join([finding.numbers, *finding.notes])))


def card(finding: Finding, at: int) -> None:
    st.subheader(f"{at + 1}\\. {literal(finding.title)}", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f"Pinned {finding.pinned:%d %b %Y}", width="content")
        actions(finding, at)
    if finding.note:
        st.text(finding.note)
    notice, shown = st.container(), st.container(gap="xsmall")
    with notice, work.section():
        if not present.is_outdated(finding, source):
            finding = findings.finished(source, finding)
        else:
            st.warning(
                "The data or settings have changed since this was pinned.", icon=":material/update:"
            )
            if finding.is_test and st.toggle(
                "Show the same question on today's data", key=f"now {finding.id}"
            ):
                now = as_of_now(finding, source)
                st.markdown(f"**{literal(now.title)}**")
                body(now, f"now {finding.id}")
                if st.button("Pin today's answer too", f"again {finding.id}"):
                    findings.add(source, now, after=finding.id)
                    st.rerun()
                st.markdown("**As pinned**")
    with shown:
        body(finding, finding.id)


def bring_in() -> None:
    with st.popover("Import", icon=":material/upload:"), work.section():
        limit = findings.MAX_IMPORT_BYTES // 10**6
        turn = st.session_state.get("imports", 0)
        if file := st.file_uploader(
            "A findings file", "json", key=f"import {turn}", max_upload_size=limit
        ):
            new = findings.merge(source, file.getvalue(), file.name)
            st.session_state.update(
                imports=turn + 1, toast=f"Imported {count(new, 'new finding')}."
            )
            st.rerun()


navigation.ensure_started()
source = navigation.study_source()
pinned = findings.load(source)
if pinned and address.current().one("slide"):
    present.slide(pinned, source)
else:
    address.current().use("slide", [])
    st.title("Findings", anchor=False)
    with st.container(horizontal=True):
        first = {"slide": [each.id for each in pinned[:1]]}
        st.button(
            "Present",
            icon=":material/co_present:",
            type="primary",
            disabled=not pinned,
            on_click=address.change,
            args=(first,),
        )
        downloads.of_findings(source, pinned)
        bring_in()
    for notice in findings.file_for(source).notices():
        st.error(literal(notice))
    deleted = findings.load(source, deleted=True)
    for finding in (each for each in deleted if each.id == st.session_state.get("last deleted")):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Deleted “{literal(finding.title)}”.", width="content")
            if st.button("Undo", icon=":material/undo:"):
                delete(finding, False)
    if not pinned:
        st.info(
            "Nothing is pinned yet. Press **Pin** at the top right of a page to keep its figure."
        )
    else:
        composing.show(pinned)
    for at, finding in enumerate(pinned):
        with st.container(border=True, gap="xsmall"), work.section():
            card(finding, at)
    if deleted:
        with st.expander(f"Deleted: {len(deleted)}"):
            for finding in deleted:
                if st.button(
                    f"Restore “{literal(finding.title)}”", f"restore {finding.id}", type="tertiary"
                ):
                    delete(finding, False)
