"""Open a folder, an upload, a recent study, a demo or public data."""

from contextlib import suppress

import streamlit as st

from brainsync_core.cohort import physionet
from brainsync_core.cohort.opening import draft, locate, open_source
from brainsync_core.errors import BrainSyncError
from brainsync_core.study import library, uploads
from pages.parts.open_study import confirming, saved_studies, storage
from pages.shell import address, navigation, reconnecting, work

DEMOS = {
    "demo-autism": ("Autism", "13 children with ASD and 9 controls, at rest."),
    "demo-migraine": (
        "Migraine",
        "With aura, without, and controls; at rest and under flashing light.",
    ),
    "demo-habituation": ("Habituation", "Migraine and controls, who watch 120 flashes."),
}


def open_and_go(source: str) -> None:
    with st.spinner("Opening the study…"):
        study = open_source(source)
    navigation.go("overview", {"study": [study.source]})


def look_at(source: str) -> None:
    """A study file opens at once; a bare folder is shown for confirmation first."""
    if source in DEMOS or locate(source).is_file():
        open_and_go(source)
    address.change({"folder": [str(locate(source))]})
    st.rerun()


def look_at_saved(source: str) -> None:
    is_confirmed = library.saved_file(source).exists()
    (open_and_go if is_confirmed else look_at)(source)


def look_at_upload(files: list[tuple[str, bytes]]) -> None:
    folder = uploads.receive(files)
    try:
        open_source(str(folder))
    except BrainSyncError:
        library.delete(folder.parent)
        raise
    look_at(str(folder))


def leave(folder: str) -> None:
    """An upload that was never opened is not kept."""
    address.change({}, ["folder"])
    with suppress(BrainSyncError):
        saved = library.saved_in(library.folder_for(folder))
        if saved.is_upload and not library.holds_work(saved.folder):
            library.delete(saved.folder)


def own_recordings() -> None:
    by_path, by_upload = (c.container(border=True, height="stretch") for c in st.columns(2))
    with by_path, st.form("own", border=False):
        st.markdown("**A folder on the computer that runs BrainSync**")
        path = st.text_input(
            "A folder of recordings, a study file, or a table of values", placeholder="…/my-study"
        )
        st.caption("Any layout, or BIDS. The folder is only read, and you confirm what was found.")
        submitted = st.form_submit_button("Open", type="primary")
    with by_upload, st.form("upload", border=False):
        st.markdown("**Or upload**")
        files = st.file_uploader(
            "Recordings, loose or zipped, and a participants sheet; or one table of values",
            accept_multiple_files=True,
        )
        st.caption(
            f"Up to {uploads.MAX_UPLOAD_MB >> 10} GB in all; zips up to {uploads.MAX_ENTRIES:,} "
            f"entries and {uploads.MAX_UNPACKED_MB >> 10} GB unpacked."
        )
        uploaded = st.form_submit_button("Use these files")
    with work.section():
        if submitted and path.strip():
            look_at(path.strip().strip("\"'"))
        elif uploaded and files:
            look_at_upload([(file.name, file.getvalue()) for file in files])
        elif submitted or uploaded:
            st.info("Give a folder's path, or add files, first.")


def examples() -> None:
    st.subheader("Or try one of these", anchor=False)
    *demo_cards, public_card = (
        column.container(border=True, height="stretch") for column in st.columns(len(DEMOS) + 1)
    )
    for card, (source, (name, text)) in zip(demo_cards, DEMOS.items(), strict=True):
        with card, work.section():
            st.markdown(
                f"**{name} demo** :orange-badge[simulated]\n\n{text} Known differences are planted."
            )
            if st.button(f"Open the {name.lower()} demo"):
                open_and_go(source)
    with public_card, work.section():
        st.markdown(
            f"**Eyes closed and open** :green-badge[real EEG]\n\n{physionet.N_SUBJECTS} adults "
            "from PhysioNet, a minute of each. About 50 MB to download, once."
        )
        if st.button("Download and open"):
            bar = st.progress(0.0, "Downloading from PhysioNet…")
            try:
                file = physionet.fetch(
                    lambda done: bar.progress(done / physionet.N_SUBJECTS, "Downloading…")
                )
            finally:
                bar.empty()
            open_and_go(str(file))
        st.caption(physionet.CREDIT)


navigation.ensure_started()
st.title("Open a study", anchor=False)

if folder := address.current().one("folder"):
    st.button(
        "Choose other recordings",
        type="tertiary",
        icon=":material/arrow_back:",
        on_click=leave,
        args=(folder,),
    )
    with work.section():
        place = locate(folder)
        if place.is_file():
            open_and_go(str(place))
        elif not reconnecting.offer(proposed := draft(place)) and (
            study := confirming.confirm(proposed)
        ):
            open_and_go(study.source)
else:
    own_recordings()
    saved_studies.show(look_at_saved)
    examples()
    with work.section():
        storage.show()
