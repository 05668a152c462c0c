import io
import re
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image
from plotly.graph_objects import Figure
from pptx import Presentation

import brainsync_core as bs
from benchmarks import driving
from brainsync_core.answer import methods
from brainsync_core.answer.compared import Compared
from brainsync_core.answer.described import Described
from brainsync_core.cli import main
from brainsync_core.comparing import naming
from brainsync_core.comparing.subject_values import export
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.report import citations, contents, finding, findings, panels, tables
from brainsync_core.report.formats import FORMATS

TITLE = '</script><script>alert(1)</script> **x** ![](x.png) """ \\ {0}\n\'x'
GROUPS = ("=1+1", "<script>alert(1)</script>")


@pytest.fixture
def comparison(tiny):
    people = [(f"{kind}{i}", GROUPS[kind == "c"], 20 + i) for kind in "pc" for i in range(5)]
    table = pd.DataFrame(people, columns=["subject", "arm", "age (years)"])
    table.to_csv(tiny.folder / "participants.csv", index=False)
    file = tiny.folder / "study.toml"
    file.write_text('participants = "participants.csv"\n' + file.read_text())
    return bs.compare(tiny, "absolute_power", by="arm", levels=GROUPS)._comparison


@pytest.fixture
def pinned(comparison):
    one = finding.of_result(Compared(comparison, 19), *naming.page_for(comparison, 19))
    return comparison.cohort.study.source, [one.model_copy(update={"title": TITLE})]


@pytest.fixture
def chrome(lacking):
    if driving.chromium() is None:
        lacking("needs Chromium on the PATH")


def written(suffix, source, pinned):
    return FORMATS[suffix].write(contents.gather(source, pinned))


def moving_and_solid():
    moving = Figure(
        {"type": "bar", "y": [1, 2]}, frames=[{"name": "b", "data": [{"type": "bar", "y": [5, 2]}]}]
    )
    solid = Figure({"type": "surface", "z": [[0, 1], [1, 3]], "showscale": False})
    for each in (moving, solid):  # once imported, Streamlit makes Plotly's default colours black
        each.update_layout(template="plotly")
    return [
        finding.of_result(Described("A view", f, "", None), "coupling", {}) for f in (moving, solid)
    ]


def test_the_script_prints_the_pinned_numbers_and_notices_new_data(pinned, comparison, tiny):
    (script := tiny.folder.parent / "again.py").write_bytes(written(".py", *pinned))

    def run():
        return subprocess.run([sys.executable, script], capture_output=True, encoding="utf-8")

    done, row = run(), comparison.table.iloc[19]
    assert done.returncode == 0, done.stderr
    for text in (
        TITLE,
        pinned[1][0].summary,
        f"effect = {row.effect:.6g}\n",
        f" p = {row.p:.6g}\n",
    ):
        assert text in done.stdout
    tiny.add("control/c0", seed=7, alpha=30)
    done = run()
    assert done.returncode == 1
    assert f"(pinned: {row.effect})" in done.stdout


def test_the_webpage_draws_offline_and_shows_text_as_text(pinned, tiny, browser):
    (tiny.folder / "control/c0.mat").write_bytes(b"")
    source, found = pinned
    (file := tiny.folder.parent / "r.html").write_bytes(
        written(".html", source, found + moving_and_solid())
    )
    page, trouble = browser.new_page(offline=True), []
    page.on("dialog", lambda dialog: (trouble.append("dialog"), dialog.dismiss()))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda r: r.url.startswith("http") and trouble.append(r.url))
    page.goto(file.as_uri())
    page.wait_for_selector("body[data-drawn]")
    assert page.locator("h3").first.text_content() == f"1. {TITLE}"
    assert page.locator(".figure").nth(1).locator(".xtick").all_text_contents() == list(GROUPS)
    assert page.locator(".gtitle").all_text_contents() == ["Simulated data"] * 2
    assert page.locator(".gl-container canvas").count() > 0
    animate = "p => Plotly.animate(p, ['b']).then(() => p.data[0].y[0])"
    assert page.locator(".figure").nth(2).evaluate(animate) == 5
    text = page.inner_text("body")
    page.close()
    assert not trouble
    for expected in (contents.CHANGED, "control/c0.mat", "Lancaster University", "MNE-Python"):
        assert expected in text


def test_slides_have_editable_titles_statistics_in_the_notes_and_say_simulated(pinned, chrome):
    source, found = pinned
    first, *views, table_one = Presentation(
        io.BytesIO(written(".pptx", source, found + moving_and_solid()))
    ).slides
    assert first.shapes.title.text == " ".join(TITLE.split())
    assert any(
        each.has_text_frame and each.text.endswith(found[0].numbers[-25:]) for each in first.shapes
    )
    assert found[0].summary in first.notes_slide.notes_text_frame.text
    assert len(views) == 2 and table_one.shapes.title.text.startswith("Table 1")
    for _, picture, caption in (slide.shapes for slide in views):
        assert caption.text == "Simulated data"
        pixels = np.asarray(Image.open(io.BytesIO(picture.image.blob)).convert("RGB"), int)
        assert (np.ptp(pixels, axis=2) > 60).mean() > 0.005  # coloured marks, not a blank


def test_a_saved_figure_has_its_printed_size(pinned, chrome):
    figure = pinned[1][0].subjects
    png = Image.open(
        io.BytesIO(panels.as_file(panels.of_figures([figure], 1, 89, "png", simulated=False), 89))
    )
    assert png.width / png.info["dpi"][0] * 25.4 == pytest.approx(89, abs=0.1)
    svg = panels.as_file(panels.of_figures([figure], 1, 183, "svg", simulated=True), 183).decode()
    assert re.match(r'<svg[^>]* width="183mm"[^>]* viewBox', svg)
    assert "Simulated data" in svg
    assert "<script" not in svg


def test_the_command_reports_the_overview_then_the_pins_and_needs_chrome_for_slides_only(
    pinned, tiny, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr("choreographer.browsers.Chromium.find_browser", lambda **_: None)

    def report(name):
        return main(["report", str(tiny.folder), "-o", str(tmp_path / name)])

    assert report("r.html") == 0
    assert (tmp_path / "r.html").read_text("utf-8").count('class="finding"') == 4
    findings.add(pinned[0], pinned[1][0])
    assert report("r.txt") == 0
    assert TITLE in (text := (tmp_path / "r.txt").read_text("utf-8"))
    assert "Lancaster" in text
    assert "Zalesky" not in text
    for name, advice in (
        ("r.pptx", "Install Google Chrome"),
        ("r.pdf", ".html"),
        ("no/r.py", "exists"),
    ):
        capsys.readouterr()
        assert report(name) == 2
        assert advice in capsys.readouterr().err
        assert not (tmp_path / name).exists()


def test_findings_are_reported_after_the_study_has_gone(pinned, tmp_path):
    page = written(".html", str(tmp_path / "gone"), pinned[1]).decode()
    assert "could not be checked" in page
    assert "No recording was excluded" not in page


def test_every_year_that_a_methods_text_cites_has_its_reference(comparison):
    texts = [each.method(comparison.cohort.settings) for each in CATALOGUE.values()]
    for text in [*texts, *methods.CORRECTIONS.values()]:
        listed = " ".join(citations.references(text))
        for name, year in re.findall(r"([A-Z]\w+)(?: et al\.)? \(?((?:19|20)\d\d)\b", text):
            assert re.search(rf"{name}[^(]*\({year}\)", listed), f"add {name} {year} to WORKS"


def test_one_row_a_subject_holds_the_same_values_and_no_formula(comparison, tiny):
    values = export(comparison.cohort, comparison.question, thresholds=False)
    wide = tables.wide(comparison.cohort, values)
    csv = pd.read_csv(io.BytesIO(tables.as_csv(wide)), index_col="subject")
    assert csv.shape[0] == 10
    assert (csv.arm["p3"], csv.age_years["p3"]) == ("'=1+1", 23)
    expected = bs.measure(tiny, "absolute_power").sel(
        band="alpha", node="O1", subject=list(csv.index)
    )
    np.testing.assert_allclose(csv.alpha_O1, expected, rtol=1e-6)
    long = tables.long(comparison.cohort, values)
    assert set(long[long.subject == "c1"].arm) == {GROUPS[1]}
    sheet = openpyxl.load_workbook(io.BytesIO(tables.as_xlsx(wide))).active
    cells = [cell for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert "=1+1" in [cell.value for cell in cells]


def test_names_are_plain_distinct_and_not_reserved():
    given = ["δ→α_O1", "âge (y)", "by", "2nd", "=A1", "a1", "", "y" * 70, "y" * 71]
    names = tables.plain_names(given)
    assert names[:7] == ["delta_to_alpha_O1", "age_y", "x_by", "x_2nd", "A1", "a1_2", "x"]
    assert len(set(names)) == len(given)
    assert max(map(len, names)) == 64


def test_a_table_too_wide_for_excel_is_refused_not_cut():
    with pytest.raises(bs.BrainSyncError, match="Choose CSV"):
        tables.as_xlsx(pd.DataFrame(np.zeros((1, 16_385))))
