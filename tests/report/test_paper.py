import io
import json
import re
import shutil
import zipfile

import docx
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects

import brainsync_core as bs
from brainsync_core.cli import main
from brainsync_core.cohort.cohort import prepare
from brainsync_core.comparing import naming, viewed
from brainsync_core.comparing.question_kinds import HypothesisQuestion
from brainsync_core.details import table_one
from brainsync_core.figures import grid
from brainsync_core.report import citations, contents, finding, findings, hypotheses, panels
from brainsync_core.report.formats import FORMATS
from brainsync_core.stats import pooling

ALPHA = {"by": "group", "band": "alpha"}
PLANNED = HypothesisQuestion("absolute_power", place=("O1",), expect="higher", size=0.5, **ALPHA)


@pytest.fixture
def study(tiny, empty_home):
    """Its people have names that must not leak."""
    for number, path in enumerate(sorted(tiny.folder.glob("*/*.mat"))):
        path.rename(path.with_stem(f"Kowalski{number}"))
    rows = [f"Kowalski{n},{20 + n * 7 % 10},Zbigniew {n}" for n in range(10)]
    (tiny.folder / "people.csv").write_text("\n".join(["subject,age,parent", *rows]))
    own = tiny.folder / "study.toml"
    left_out = '[[recording]]\nfile = "control/Kowalski0.mat"\nexclude = "Kowalski0 slept"\n'
    own.write_text(f'participants = "people.csv"\n{own.read_text()}{left_out}')
    return bs.open_study(tiny)


def pin(study, measure, title=None, **asked):
    result = bs.compare(study, measure, **asked)._result
    own = finding.of_result(result, *naming.page_for(result.comparison, result.index), "head")
    findings.add(study.source, own.model_copy(update={"title": title or own.title}))
    return result


def test_table_one_has_each_column_its_test_and_who_was_left_out(study):
    first = table_one.of(prepare(study))
    rows, ages = (
        first.rows.set_index(" "),
        study.participants.drop("Kowalski0").groupby("group").age,
    )
    assert rows.loc[["Subjects recorded", "Subjects analysed"], "control"].tolist() == ["5", "4"]
    assert rows.loc["age", "patient"].startswith(
        f"{ages.mean().patient:.3g} ± {ages.std().patient:.3g}"
    )
    assert rows.loc["age", "Test "].endswith(
        f"{stats.mannwhitneyu(*(a for _, a in ages)).pvalue:.2g}"
    )
    assert first.notes[0] == "Excluded by hand: control/Kowalski0.mat."


def test_the_draft_gives_compare_s_numbers_each_method_once_and_text_as_text(study):
    hypotheses.save(prepare(study), PLANNED)
    title = "<w:b/> & {x} \x07=1+1"
    pinned = [
        pin(study, "absolute_power", title, test="anova", **ALPHA),
        pin(study, "phase_coherence", **ALPHA),
    ]
    report = contents.gather(study.source, findings.load(study.source))
    draft = docx.Document(io.BytesIO(FORMATS[".docx"].write(report)))
    text = "\n".join(each.text for each in draft.paragraphs).replace("−", "-")
    for result in pinned:
        row = result.table.iloc[result.index]
        assert f"g = {row.effect:.2f}, 95% CI [{row.ci_low:.2f}, {row.ci_high:.2f}]" in text
    assert f"t(7) = {pinned[0].table.statistic[pinned[0].index]:.2f}" in text
    heading, *rows = ([cell.text for cell in row.cells] for row in draft.tables[1].rows)
    for own in pd.DataFrame(rows, columns=heading).replace("−", "-", regex=True).itertuples():
        tests = pinned[0].table.set_index("node").loc[own.Node]
        assert float(own.Effect) == approx(tests.effect, abs=0.005)
        assert float(own.p.strip("< ")) == approx(max(tests.p, 0.001), abs=0.0005)
    assert text.count("band-passed at") == 1 and len(draft.inline_shapes) == 3
    assert (
        text.index("before anyone had viewed")
        < text.index("Exploratory")
        < text.index("<w:b/> & {x} =1+1")
    )
    assert "To be filled in by the lab" in text and "Hedges LV (1981)" in text


def test_a_hypothesis_knows_that_its_map_had_been_viewed(study):
    viewed.record(bs.compare(study, "absolute_power", by="group")._comparison)
    for _ in range(2):
        hypotheses.save(prepare(study), PLANNED)
    assert [each.was_viewed for each in hypotheses.load(study.source)] == [True]


def test_every_reference_has_a_bibtex_entry_with_a_key_of_its_own():
    entries = citations.bibtex(" ".join(citations.WORKS))
    assert len(set(re.findall(r"@\w+\{(\w+),", entries))) == len(citations.WORKS)
    assert entries.count("{") == entries.count("}") and not re.search(r"(?<!\\)&", entries)
    assert "author = {Benjamini, Y. and Hochberg, Y.}" in entries


def test_two_studies_are_pooled_as_statsmodels_does(study, tmp_path):
    sizes, errors = np.array([0.8, 0.3]), np.array([0.3, 0.2])
    effects = sizes[:, None] + errors[:, None] * stats.norm.isf(0.025) * np.array([0, -1, 1])
    found, _, differ = pooling.pooled(effects, are_correlations=False)
    peer = combine_effects(sizes, errors**2)
    assert (found[0], differ) == approx((peer.mean_effect_fe, peer.test_homogeneity().pvalue))
    other = shutil.copytree(study.folder, tmp_path / "other")
    answer = bs.replicate(study, other=other, **PLANNED.python_arguments())
    assert (
        answer.table.effect.tolist() == approx([answer.table.effect[0]] * 3)
        and answer.figure().data
    )


def test_panels_have_letters_their_own_axes_a_shared_scale_and_a_printed_size(study):
    for band in ("alpha", "beta"):
        pin(study, "absolute_power", by="group", band=band)
    pinned = findings.load(study.source)
    drawn = panels.picture(pinned, 1, 120, "pdf")
    layout = drawn.figure["layout"]
    assert {"<b>A</b>", "<b>B</b>"} <= {each["text"] for each in layout["annotations"]}
    assert layout["yaxis"]["domain"][0] > layout["yaxis4"]["domain"][1]
    assert layout["coloraxis2"]["cmax"] == layout["coloraxis4"]["cmax"]
    assert layout["coloraxis"]["cmax"] != layout["coloraxis3"]["cmax"]
    assert grid.TEXT / drawn.width * 120 / 25.4 * 72 >= 7
    points = re.search(rb"/MediaBox \[0 0 ([\d.]+)", panels.as_file(drawn, 120))[1]
    assert float(points) / 72 * 25.4 == approx(120, abs=1)
    assert "(B) " in panels.caption(pinned)


@pytest.mark.parametrize("flags", ["", "--with-recordings", "--codes", "--codes --with-recordings"])
def test_a_bundle_gives_the_same_digits_in_an_empty_home(
    study, tmp_path_factory, monkeypatch, flags
):
    asked = {"covariates": "age", "correction": "max", **ALPHA}
    before = pin(study, "phase_coherence", "Odd: Kowalski3", **asked).table
    path = tmp_path_factory.mktemp("post") / "study.zip"
    assert main(["bundle", study.source, "-o", str(path), *flags.split()]) == 0
    with zipfile.ZipFile(path) as archive:
        whole = b"".join(name.encode() + archive.read(name) for name in archive.namelist())
    assert str(study.folder).encode() not in whole
    assert bool(re.search(rb"(?i)kowalski|zbigniew", whole)) == ("--codes" not in flags)
    shutil.rmtree(study.folder)
    monkeypatch.setenv("BRAINSYNC_HOME", str(tmp_path_factory.mktemp("home")))
    answer, is_cleaned = bs.compare(path, "phase_coherence", **asked), len(flags.split()) == 2
    pd.testing.assert_frame_equal(
        answer.table, before, check_exact=not is_cleaned, atol=2e-3 * is_cleaned
    )
    assert "band-passed" in answer.methods[0] or is_cleaned
    assert "Could not check" not in " ".join(answer.notes)
    source = bs.open_study(path).source
    (kept,) = findings.load(source)
    assert not finding.has_changed(kept, source)
    if "recordings" not in flags:
        with pytest.raises(bs.BrainSyncError, match="no recordings"):
            bs.compare(path, "phase_coherence", settings={"signals.reference": "Cz"}, **ALPHA)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("bundle.json", json.dumps({"format": 99}), "Upgrade BrainSync"),
        ("participants.csv", "subject", "participants.csv is missing or changed"),
        ("../escape.txt", "x", "not a name inside its own folder"),
    ],
)
def test_a_damaged_or_later_bundle_says_so(study, tmp_path, name, content, words):
    assert main(["bundle", study.source, "-o", str(tmp_path / "good.zip")]) == 0
    with (
        zipfile.ZipFile(tmp_path / "good.zip") as good,
        zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad,
    ):
        for each in {*good.namelist(), name}:
            bad.writestr(each, content if each == name else good.read(each))
    with pytest.raises(bs.BrainSyncError, match=words):
        bs.open_study(tmp_path / "bad.zip")
