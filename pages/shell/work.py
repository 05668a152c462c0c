"""Long work, as a page sees it: a progress bar in place of what is not ready yet."""

import json
import logging
import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from brainsync_core.cli.launch import POOL
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.errors import BrainSyncError
from brainsync_core.study.channels import DENSE, nearest_classic
from brainsync_core.wording import count, duration, sentence
from brainsync_core.work import jobs, upkeep
from brainsync_core.work.files import FileChanged
from brainsync_core.work.tasks import Task
from brainsync_core.work.workers import Workers, pool_for
from pages.shell import controls
from pages.shell.words import literal, naming_controls

_QUICK = 3.0
"""Seconds of work that are sooner done here than handed to a worker."""
_SLOW, _LONG = 4.0, 60.0
"""Work over the first for a recording and the second in all starts only when the user says so."""


@st.cache_resource(show_spinner=False)
def workers() -> Workers:
    """One queue for the whole server, so that work outlives the tab that asked for it."""
    return Workers(pool_for(*json.loads(os.environ.get(POOL, "[null, null]"))))


@st.cache_resource(show_spinner=False, ttl=300)
def _trim() -> None:
    threading.Thread(target=upkeep.trim, kwargs={"sparing": upkeep.IN_USE}, daemon=True).start()


def begin() -> None:
    # A spinner anywhere else would move the figures down, and so redraw them on the next click.
    st.session_state.update(bars=0, dense=None, spinning=st.container(key="spinning"))


def deadline() -> float:
    """When a page that does many quick things in a row should leave the rest to a worker."""
    return time.monotonic() + _QUICK


def is_waiting() -> bool:
    """Whether a part of this page is waiting for work."""
    return st.session_state["bars"] > 0


def _halted() -> dict[str, str]:
    """Why each batch of tasks is not being worked on, by the batch's first task."""
    return st.session_state.setdefault("halted", {})


def _way(tasks: Sequence[Task]) -> None:
    upkeep.limit()  # a wrong limit is said here, and not lost in a thread
    _trim()
    if sum(task.seconds for task in jobs.unfinished(tasks)) > _QUICK:
        raise jobs.Pending(tasks)
    with st.session_state["spinning"], st.spinner(f"{sentence(tasks[0].label)}…"):
        jobs.Waiting(n_jobs=1)(tasks)


def _needs_consent(tasks: Sequence[Task]) -> bool:
    if tasks[0].seconds < _SLOW or tasks[0].result in st.session_state.get("agreed", ()):
        return False
    todo = jobs.unfinished(tasks)
    return workers().expected(todo) > _LONG and not workers().is_working_on(todo)


def in_background(tasks: Sequence[Task]) -> None:
    """Start on what will be wanted soon."""
    if tasks and not _halted() and not _needs_consent(tasks):
        workers().submit(jobs.unfinished(tasks), urgent=False)


@contextmanager
def section() -> Iterator[None]:
    """A part of a page that may have to wait, or fail, without taking the rest with it."""
    try:
        with jobs.working(_way):
            yield
    except jobs.Pending as pending:
        _wait_for(pending.tasks)
    except BrainSyncError as error:
        st.warning(naming_controls(error), icon=":material/info:")
    except Exception as error:
        logging.getLogger("brainsync").exception("A page failed")
        st.error(
            f"This is a fault in BrainSync ({literal(type(error).__name__)}), and your data are "
            "untouched. The terminal has the details; please report it."
        )


def _wait_for(tasks: Sequence[Task]) -> None:
    batch, number = tasks[0].result.stem, st.session_state["bars"]
    st.session_state["bars"] += 1
    if batch in _halted():
        st.info(literal(_halted()[batch]))
        st.button("Resume", key=f"resume {number}", on_click=_halted().clear)
        return
    if _needs_consent(tasks):
        todo = jobs.unfinished(tasks)
        st.info(
            f"{sentence(tasks[0].label)} will take about {duration(workers().expected(todo))} for "
            f"{count(len(todo), 'recording')}. It runs in the background, and can be cancelled.",
            icon=":material/hourglass:",
        )
        agreed = st.session_state.setdefault("agreed", set())
        st.button(
            "Start", f"start {number}", type="primary", on_click=agreed.add, args=(tasks[0].result,)
        )
        _offer_fewer(tasks, number)
        return
    workers().submit(jobs.unfinished(tasks), urgent=number == 0)
    # Each beat costs the browser a redraw, and so the workers a part of a core.
    st.fragment(_progress, run_every=3 if number else 1)(tasks, batch, number)
    _offer_fewer(tasks, number)


def on_a_dense_cap(cohort: Cohort) -> None:
    """Slow work on this cohort then offers its classic sites."""
    st.session_state["dense"] = cohort if len(cohort.nodes) > DENSE and not cohort.inverse else None


def _offer_fewer(tasks: Sequence[Task], number: int) -> None:
    cohort, seconds = st.session_state["dense"], workers().expected(jobs.unfinished(tasks))
    if number or not cohort or not tasks[0].file or seconds < _LONG / 3:
        return
    if not (sites := nearest_classic(cohort.standard.channels, cohort.standard.places)):
        return

    def take() -> None:
        workers().cancel(tasks)
        controls.override({"signals.channels": sites})

    shorter = duration(seconds * max(len(sites) / len(cohort.nodes), 0.1) ** 1.5 + 5)
    words = (
        "The electrodes nearest to those of the 10–20 system. The average reference is then theirs."
    )
    st.button(f"Use the {len(sites)} classic sites: about {shorter}", on_click=take, help=words)


def _progress(tasks: Sequence[Task], batch: str, number: int) -> None:
    try:
        progress = workers().progress(tasks)
    except BrainSyncError as error:
        workers().cancel(tasks)
        if not isinstance(error, FileChanged):  # then the study is simply read again
            _halted()[batch] = str(error)
        st.rerun()
    if progress.done == progress.total:
        st.rerun()
    st.progress(progress.done / progress.total, sentence(str(progress)))
    if st.button("Cancel", key=f"cancel {number}", type="tertiary", icon=":material/close:"):
        workers().cancel(tasks)
        _halted()[batch] = "Cancelled. What had finished is kept."
        st.rerun()
