"""What each command does. Tables go to standard output, all else to standard error."""

import sys
import time
from argparse import Namespace
from io import TextIOWrapper
from pathlib import Path

import pandas as pd

from brainsync_core import confinement, places
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.catalogue import find_measure
from brainsync_core.pipeline import confounds, jobs, values
from brainsync_core.pipeline.cohort import Cohort, prepare
from brainsync_core.pipeline.export import export
from brainsync_core.pipeline.opening import open_source
from brainsync_core.pipeline.question import Question
from brainsync_core.pipeline.workers import Progress
from brainsync_core.study.loading import lone_recording
from brainsync_core.study.readers.formats import is_recording
from brainsync_core.wording import count, listing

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
    with jobs.working(jobs.Waiting(getattr(arguments, "jobs", None), _Reporter())):
        _COMMANDS[arguments.command](arguments)


def _print(table: pd.DataFrame) -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    table.to_csv(sys.stdout, index=False, lineterminator="\n")
    sys.stdout.flush()


def _cohort(arguments: Namespace) -> Cohort:
    cohort = prepare(open_source(arguments.study, arguments.set))
    say(*cohort.warnings)
    return cohort


def _describe(cohort: Cohort) -> None:
    say(*(f"Excluded {m.recording.file}: {m.excluded}" for m in cohort.members if m.excluded))
    if cohort.settings.simulated:
        say("Simulated data.")


def _question(arguments: Namespace) -> Question:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    return Question.from_parameters(
        {k: v if isinstance(v, list) else [v] for k, v in given.items()}
    )


def _open(arguments: Namespace) -> None:
    from brainsync_core.cli.launch import launch, launch_shared
    from brainsync_core.cli.sharing import requested

    if sharing := requested(arguments):
        confinement.confine(sharing.folders)
    study = open_source(arguments.study, arguments.set)
    say(*study.warnings)
    if sharing:
        launch_shared(study, sharing, port=arguments.port or 8501)
    else:
        launch(study, port=arguments.port, browser=not arguments.no_browser)


def _check(arguments: Namespace) -> None:
    path = Path(arguments.study)
    if is_recording(path) or (path.is_file() and ".toml" not in path.name.lower()):
        cohort = prepare(lone_recording(path, arguments.set))
    else:
        cohort = _cohort(arguments)
    _print(cohort.check())
    say(*confounds.study_wide(cohort))
    say(
        f"{len(cohort.included)} of {count(len(cohort.members), 'recording')} can be analysed"
        f"{' (simulated data)' if cohort.settings.simulated else ''}: "
        f"{count(len(cohort.channels), 'channel')}, {cohort.standard.duration:g} s each."
    )


def _run(arguments: Namespace) -> None:
    measures = [find_measure(name) for name in arguments.measure or DEFAULT_MEASURES]
    cohort = _cohort(arguments)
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
                say(f"  None for {member.recording.file}: {entry['error']}")


def _values(arguments: Namespace) -> None:
    find_measure(arguments.measure)
    cohort = _cohort(arguments)
    result = export(cohort, _question(arguments))
    _describe(cohort)
    say(*result.notes)
    _print(result.table())


def _compare(arguments: Namespace) -> None:
    from brainsync_core.answer.result import Answer
    from brainsync_core.pipeline.comparison import compare

    find_measure(arguments.measure)
    answer = Answer(compare(_cohort(arguments), _question(arguments)))
    say(answer.summary, *answer.notes)
    _print(answer.pairs() if arguments.pairs else answer.table)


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
    say(*findings.damaged(source))
    if pinned and arguments.set:
        raise BrainSyncError("Findings keep the settings they were pinned with. Leave out --set.")
    report = contents.gather(source, pinned, arguments.set)
    places.write_atomically(path, kind.write(report))
    say(*(f"{f.title}: {report.outdated[f.id]}" for f in pinned if f.id in report.outdated))
    held = count(len(pinned), "finding") if pinned else "the Overview, since nothing is pinned"
    say(f"Wrote {path}: {held}{' (simulated data)' * report.simulated}.")


_COMMANDS = {
    "open": _open,
    "check": _check,
    "run": _run,
    "values": _values,
    "compare": _compare,
    "report": _report,
}
