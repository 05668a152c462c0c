"""What each command does. Tables go to standard output, all else to standard error."""

import io
import json
import os
import re
import sys
import time
from argparse import Namespace
from contextlib import ExitStack, closing, suppress
from io import TextIOWrapper
from pathlib import Path

import pandas as pd

from brainsync_core import confinement, places
from brainsync_core.checks import column_meanings, confounds
from brainsync_core.cli.arguments import TESTS
from brainsync_core.cohort import event_marks, values
from brainsync_core.cohort.cohort import Cohort, is_of_trials, prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.subject_values import export
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.catalogue import find_measure
from brainsync_core.measures.definition import Measure
from brainsync_core.study import corrected
from brainsync_core.study.loading import lone_recording
from brainsync_core.study.readers.formats import is_recording
from brainsync_core.study.sheets import why_no_sheet
from brainsync_core.study.value_tables import is_table
from brainsync_core.wording import count, listing
from brainsync_core.work import jobs, store, upkeep
from brainsync_core.work.workers import Progress, Workers, pool_for

DEFAULT_MEASURES = ("absolute_power", "phase_coherence", "coupling_strength")


def say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


class _Reporter:
    """Progress on one line of a terminal, or a line now and then in a log."""

    def __init__(self) -> None:
        self.last = time.monotonic()

    def __call__(self, progress: Progress) -> None:
        if sys.stderr.isatty():
            text = str(progress) if progress.done < progress.total else ""
            print(f"\r{text:79}\r", end="", file=sys.stderr)
        elif time.monotonic() - self.last > 5:
            self.last = time.monotonic()
            say(str(progress))


def run(arguments: Namespace) -> None:
    upkeep.limit()
    n_jobs, scheduler = (getattr(arguments, name, None) for name in ("jobs", "scheduler"))
    with ExitStack() as stack:
        workers = None
        if arguments.command == "run" and (scheduler is not None or (n_jobs or 1) > 1):
            workers = stack.enter_context(closing(Workers(pool_for(n_jobs, scheduler))))
        stack.enter_context(jobs.working(jobs.Waiting(n_jobs, _Reporter(), workers)))
        _COMMANDS[arguments.command](arguments)
    if arguments.command != "store" and (removed := upkeep.trim()).n_results:
        say(
            f"Removed {removed}, the longest unused, to keep the store within "
            f"{upkeep.limit() / 1e9:g} GB. {upkeep.LIMIT} sets that limit."
        )


def _store(arguments: Namespace) -> None:
    if arguments.clear:
        say(f"Removed {upkeep.clear()}. Recordings, uploads, study files and findings are kept.")
    print(f"{store.folder()}: {upkeep.usage()}, of at most {upkeep.limit() / 1e9:g} GB.")


def _print(table: pd.DataFrame) -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    table.to_csv(sys.stdout, index=False, lineterminator="\n")
    sys.stdout.flush()


def _cohort(arguments: Namespace, *, trials: bool = False) -> Cohort:
    cohort = prepare(open_source(arguments.study, arguments.set), trials=trials)
    say(*cohort.warnings)
    return cohort


def _describe(cohort: Cohort) -> None:
    say(*(f"Excluded {m.label}: {m.excluded}" for m in cohort.members if m.excluded))
    if cohort.settings.simulated:
        say("Simulated data.")


def _question(arguments: Namespace) -> Question:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    return TESTS.get(arguments.command, Question).from_parameters(
        {k: v if isinstance(v, list) else [v] for k, v in given.items()}
    )


def _open(arguments: Namespace) -> None:
    from brainsync_core.cli.launch import POOL, launch, launch_shared
    from brainsync_core.cli.sharing import requested

    if sharing := requested(arguments):
        confinement.confine(sharing.folders)
    if arguments.scheduler is not None:
        pool_for(None, arguments.scheduler).close()  # a wrong address is said here and now
    os.environ[POOL] = json.dumps([arguments.jobs, arguments.scheduler])
    study = open_source(arguments.study, arguments.set)
    say(*study.warnings)
    if sharing:
        launch_shared(study, sharing, port=arguments.port or 8501)
    else:
        launch(study, port=arguments.port, browser=not arguments.no_browser)


def _check(arguments: Namespace) -> None:
    path = Path(arguments.study)
    is_lone = is_recording(path) or (
        path.is_file() and not re.search(r"\.(toml|zip$)", path.name.lower())
    )
    if is_lone and not (is_table(path) and not why_no_sheet(path, ())):
        cohort = prepare(lone_recording(path, arguments.set))
    else:
        cohort = _cohort(arguments)
    _print(cohort.check())
    in_force = [each for each, holds in corrected.listed(cohort.study) if holds]
    say(*(f"Corrected: {corrected.named(each)}." for each in in_force))
    say(*confounds.study_wide(cohort), *column_meanings.study_wide(cohort))
    with suppress(BrainSyncError):  # event settings are judged when an event measure is asked for
        if found := event_marks.counts(prepare(cohort.study, trials=True).members):
            say(f"Events: {event_marks.described(found)}.")
    say(f"Simulated data. {cohort.extent}" if cohort.settings.simulated else cohort.extent)


def _run(arguments: Namespace) -> None:
    measures = [find_measure(name) for name in arguments.measure or DEFAULT_MEASURES]
    for trials in dict.fromkeys(measure.per_trial for measure in measures):
        _compute(_cohort(arguments, trials=trials), [m for m in measures if m.per_trial == trials])


def _compute(cohort: Cohort, measures: list[Measure]) -> None:
    _describe(cohort)
    analyses = [measure.analysis for measure in measures]
    analyses += [
        m.surrogates for m in measures if m.surrogates and values.has_thresholds(cohort, m)
    ]
    batches = [cohort.tasks(analysis) for analysis in dict.fromkeys(analyses)]
    reports = [
        f"{batch[0].label}: {len(jobs.unfinished(batch))} computed, "
        f"{len(batch) - len(jobs.unfinished(batch))} already stored."
        for batch in batches
    ]
    jobs.complete([task for batch in batches for task in batch])
    for batch, report in zip(batches, reports, strict=True):
        say(report)
        for member, entry in zip(cohort.included, jobs.results(batch, []), strict=True):
            if "error" in entry:
                say(f"  None for {member.label}: {entry['error']}")


def _values(arguments: Namespace) -> None:
    study = open_source(arguments.study, arguments.set)
    cohort = _cohort(arguments, trials=is_of_trials(study, arguments.measure))
    result = export(cohort, _question(arguments))
    _describe(cohort)
    say(*result.notes)
    _print(result.table())


def _test(arguments: Namespace) -> None:
    from brainsync_core.answer.asking import cohort_for, result_of
    from brainsync_core.answer.public import Answer

    question = _question(arguments)
    study = open_source(arguments.study, arguments.set)
    cohort = cohort_for(study, question)
    try:
        answer = Answer(result_of(cohort, question))
        table = answer.pairs() if getattr(arguments, "pairs", False) else answer.table
    except BrainSyncError:
        say(*cohort.warnings)  # an answer would have carried them, and they may tell why
        raise
    say(f"{answer.headline}.", answer.summary, *answer.notes)
    _print(table)


def _report(arguments: Namespace) -> None:
    from brainsync_core.report import contents, findings, pictures
    from brainsync_core.report.formats import FORMATS

    path = Path(arguments.output).expanduser()
    if (kind := FORMATS.get(path.suffix.lower())) is None:
        raise BrainSyncError(f"{path.name} must end in {listing(FORMATS, last='or')}.")
    if path.is_dir() or not path.parent.is_dir():
        raise BrainSyncError(f"Cannot write {path}. Name a file in a folder that exists.")
    if kind.needs_chrome:
        pictures.require_chrome()
    source = open_source(arguments.study, arguments.set).source
    pinned = findings.load(source)
    say(*findings.file_for(source).notices())
    if pinned and arguments.set:
        raise BrainSyncError("Findings keep the settings they were pinned with. Leave out --set.")
    report = contents.gather(source, pinned, arguments.set)
    places.write_atomically(path, kind.write(report))
    say(*(f"{f.title}: {report.outdated[f.id]}" for f in pinned if f.id in report.outdated))
    held = count(len(pinned), "finding") if pinned else "the Overview, since nothing is pinned"
    say(f"Wrote {path}: {held}{' (simulated data)' if report.simulated else ''}.")


def _export(arguments: Namespace) -> None:
    from brainsync_core.report import derivative

    cohort, folder = _cohort(arguments), Path(arguments.output).expanduser().absolute()
    derivative.write(cohort, folder)
    _describe(cohort)
    say(f"Wrote {count(len(cohort.included), 'cleaned recording')} to {folder}.")


def _bundle(arguments: Namespace) -> None:
    from brainsync_core.report import bundling

    path = Path(arguments.output).expanduser()
    if path.suffix.lower() != ".zip" or path.is_dir() or not path.parent.is_dir():
        raise BrainSyncError(f"Cannot write {path}. Name a .zip file in a folder that exists.")
    study = open_source(arguments.study, arguments.set)
    how = {"with_recordings": arguments.with_recordings, "coded": arguments.codes}
    say(*bundling.write(study, file := io.BytesIO(), **how))
    places.write_atomically(path, file.getvalue())
    say(f"Wrote {path}, {'with' if arguments.with_recordings else 'without'} the recordings.")


_COMMANDS = {
    "open": _open,
    "check": _check,
    "run": _run,
    "values": _values,
    **dict.fromkeys(TESTS, _test),
    "report": _report,
    "export": _export,
    "bundle": _bundle,
    "store": _store,
}
