"""A question gives the same words and cautions on every surface, whatever is stored."""

import html
import io
import json
import re
import runpy
import shlex
from contextlib import redirect_stderr
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.io import savemat

import brainsync_core as bs
from brainsync_core.cli import main
from brainsync_core.comparing import naming
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.question_kinds import (
    ChangingNetworkQuestion,
    DifferingLinksQuestion,
    HypothesisQuestion,
    KeyGraphsQuestion,
    LikenessQuestion,
    ScanQuestion,
)
from brainsync_core.report import contents, finding, findings
from brainsync_core.report.formats import FORMATS
from brainsync_core.work import upkeep
from pages.shell import work
from pages.shell.words import naming_controls

GROUPS = {"by": "group", "levels": ("patient", "control")}
ALPHA = {"band": "alpha", **GROUPS}


@dataclass
class Asked:
    question: Question
    expected: str
    """Words from a caution that it must carry, beside those on the study."""
    figure: str = "main"
    page: str = ""
    address: tuple = ()


ASKED = {
    "power": Asked(Question("absolute_power", **ALPHA), "differ in age"),
    "coherence": Asked(Question("phase_coherence", **ALPHA), "may only follow power"),
    "coupling": Asked(
        Question("coupling_strength", component="LF", correction="none", **GROUPS),
        "may reflect noise",
    ),
    "density": Asked(
        Question("phase_coherence", metric="degree", links="adaptive", **ALPHA),
        "share of links kept",
    ),
    "card": Asked(Question("phase_coherence", **GROUPS), "differ in age", "coherence", "overview"),
    "hypothesis": Asked(
        HypothesisQuestion("absolute_power", place=("occipital",), expect="higher", **ALPHA),
        "differ in age",
        "interval",
    ),
    "scan": Asked(ScanQuestion(**GROUPS), "Coherence: This result may only", "scan", "overview"),
    "differing": Asked(
        DifferingLinksQuestion("phase_coherence", **ALPHA),
        "picked for differing",
        "differing",
        "networks",
        (("tab", "differing"),),
    ),
    "likeness": Asked(
        LikenessQuestion(**GROUPS),
        "look less alike",
        "variability",
        "coupling",
        (("tab", "variability"),),
    ),
    "key graphs": Asked(
        KeyGraphsQuestion("trial_locking", **ALPHA),
        "no evidence that they differ",
        "key-graphs",
        "events",
        (("tab", "networks"), ("correction", "fdr")),
    ),
    "changing": Asked(
        ChangingNetworkQuestion(recording="patient/p1.mat", band="alpha", seconds=2),
        "compares no groups",
        "key-graphs",
        "coherence",
        (("tab", "networks"),),
    ),
}


@pytest.fixture
def study(tiny, empty_home, monkeypatch):
    """Older patients who share a source; one marked channel, one exclusion and one stray row."""
    monkeypatch.setattr(work, "_QUICK", np.inf)
    monkeypatch.setattr(work, "in_background", lambda tasks: None)
    for i in range(5):
        data = tiny.signal(i) + 2 * tiny.signal(50 + i, alpha=30)[0]
        savemat(tiny.folder / f"patient/p{i}.mat", {"eeg": data})
    tiny.add("control/c5", seed=105)
    names = [path.stem for path in sorted(tiny.folder.glob("*/*.mat"))]
    ages = [f"{name},{20 + number}" for number, name in enumerate([*names, "nobody"])]
    (tiny.folder / "ages.csv").write_text("\n".join(["subject,age", *ages]))
    marks = [f"{name},{onset},go" for name in names for onset in range(3, 21)]
    (tiny.folder / "marks.csv").write_text("\n".join(["subject,onset,label", *marks]))
    own = tiny.folder / "study.toml"
    own.write_text(
        f'participants = "ages.csv"\n{own.read_text()}[signals]\nreference = "as-recorded"\n'
        '[events]\nsheet = "marks.csv"\nwindow = [-1, 1]\nstep = 0.1\nsurrogates = 0\n'
        '[[recording]]\nfile = "control/c0.mat"\nbad_channels = ["C3"]\n'
        '[[recording]]\nfile = "control/c5.mat"\nexclude = "asleep"\n'
    )
    return bs.open_study(tiny)


def in_python(study, question):
    return getattr(bs, question.call)(study, **question.python_arguments())


def pinned_on(app_test, monkeypatch, study, page, address, figure):
    """The finding, and the page's own text."""
    app = app_test(page, {"study": study.source, **address})
    app.session_state["pin 0"] = True
    app.run()
    assert not app.error and not app.exception
    text = " ".join(each.value for each in (*app.markdown, *app.warning))
    (menu,) = (each for each in app.selectbox if each.label == "Figure")
    menu.set_value(figure)
    with monkeypatch.context() as patch:
        patch.setattr("streamlit.form_submit_button", lambda label, **_: label == "Pin to findings")
        app.session_state["pin 0"] = True
        app.run()
    return findings.load(study.source)[-1], re.sub(r":small\[\]|\\", "", text)


@pytest.mark.parametrize("asked", ASKED.values(), ids=ASKED)
def test_every_surface_gives_the_same_result(asked, study, app_test, monkeypatch, tmp_path):
    question, page = asked.question, asked.page or naming.page_of(asked.question)[0]
    address = question.parameters() | dict(asked.address)
    answer = in_python(study, question)
    for words in (asked.expected, "Excluded control/c5.mat", "control/c0.mat (C3)", "nobody"):
        assert any(words in note for note in answer.notes), words

    for is_empty in (True, False):
        if is_empty:
            upkeep.clear()
        # Another name for the same view makes each surface forget what it holds in memory.
        renamed = f'name="{is_empty}"'
        pin, text = pinned_on(
            app_test, monkeypatch, study, page, address | {"set": renamed}, asked.figure
        )
        assert [*pin.cautions, *pin.notes] == answer.notes
        assert (pin.title, pin.summary) == (answer.headline, answer.summary)
        assert (pin.methods, pin.unfinished) == (answer.methods, False)
        assert all(
            re.sub(r":small\[\]|\\", "", naming_controls(note)) in text for note in answer.notes
        )

        if is_empty:
            upkeep.clear()
        command = shlex.split(question.command_line(study.source))[1:]
        with redirect_stderr(io.StringIO()) as said:
            assert main([*command, "--set", f'name="shell {is_empty}"']) == 0
        assert said.getvalue().splitlines() == [
            f"{answer.headline}.",
            answer.summary,
            *answer.notes,
        ]

    assert not finding.has_changed(pin, study.source)
    today = finding.as_of_now(pin, study.source)
    assert (today.title, today.figure, today.cautions) == (pin.title, pin.figure, pin.cautions)
    report = contents.gather(study.source, [pin])
    webpage = html.unescape(FORMATS[".html"].write(report).decode().partition("<h2>Methods")[0])
    assert all(words in webpage for words in (answer.summary, *answer.notes))
    (script := tmp_path / "again.py").write_bytes(FORMATS[".py"].write(report))
    assert runpy.run_path(str(script))["main"]() == 0


def test_a_pin_made_before_its_checks_end_says_so_and_gains_them(study, app_test, monkeypatch):
    question = ASKED["coupling"].question
    bs.measure(study, question.measure)
    monkeypatch.setattr(work, "_QUICK", 0)
    monkeypatch.setattr(work, "_wait_for", lambda tasks: None)
    pin, _ = pinned_on(app_test, monkeypatch, study, "coupling", question.parameters(), "main")
    assert pin.unfinished and "Still checking coupling against chance." in pin.headlines

    (reported,) = contents.gather(study.source, [pin]).findings
    assert [*reported.cautions, *reported.notes] == in_python(study, question).notes
    assert findings.load(study.source) == [reported]


def test_a_second_figure_borrows_nothing_from_the_main_one(study, app_test, monkeypatch):
    pin, _ = pinned_on(app_test, monkeypatch, study, "band_power", {}, "spectra True")
    assert (pin.title, pin.numbers, pin.columns) == ("Mean spectra", "n = 5 and 5", {})
    assert "tests no difference" in pin.summary and "Mann" not in " ".join(pin.methods)


def test_a_pin_from_the_method_lab_leaves_a_real_study_real(study, app_test, monkeypatch):
    pinned_on(app_test, monkeypatch, study, "band_power", {}, "main")
    pinned_on(app_test, monkeypatch, study, "method_lab", {"tab": "traps"}, "trap")
    report = contents.gather(study.source, findings.load(study.source))
    assert not report.simulated
    assert "Finding 2: the data are simulated." in FORMATS[".txt"].write(report).decode()
    assert "Warnings in 1 of the 10 recordings" in " ".join(report.notes)


def test_a_report_on_trials_counts_trials(study, app_test, monkeypatch):
    pin, _ = pinned_on(app_test, monkeypatch, study, "events", {"correction": "fdr"}, "main")
    assert contents.gather(study.source, [pin]).extent.endswith("trials of each event from each.")


def test_a_remedy_is_a_question_that_quiets_its_caution(study):
    question = ASKED["hypothesis"].question
    (caution,) = (each for each in in_python(study, question).cautions if "age" in each.label)
    assert (caution.weight, caution.remedy.label) == ("could explain", "Adjust for it")
    adjusted = bs.hypothesis(study, **caution.remedy.arguments)
    assert "adjusting for age" in adjusted.headline and caution.sentence not in adjusted.notes


@pytest.mark.parametrize(
    ("measure", "options", "is_used"),
    [
        ("phase_coherence", {}, False),
        ("effective_phase_coherence", {}, True),
        ("phase_coherence", {"metric": "degree", "links": "surrogate"}, True),
    ],
)
def test_the_methods_give_a_threshold_only_if_it_was_used(tiny, measure, options, is_used):
    methods = " ".join(bs.compare(tiny, measure, **ALPHA, **options).methods)
    assert ("threshold was" in methods) == is_used


def test_a_verdict_pinned_by_version_0_1_is_still_a_verdict_today(study):
    answer = bs.compare(study, "absolute_power", place=["O1"], correction="none", **ALPHA)
    address = {"expect": ["lower"], "size_g": ["0.8"]}
    then = json.loads(finding.of_result(answer._result, "hypothesis", address).model_dump_json())
    for name in ("kind", "drawing", "labels", "unfinished"):
        del then[name]
    today = finding.as_of_now(finding.Finding(**then), study.source)
    assert today.title.endswith("Contradicted") and today.question["size"] == ["0.8"]
