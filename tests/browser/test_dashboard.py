import re
import shutil
import socket
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks import driving
from pages.shell.navigation import PAGES

pytestmark = pytest.mark.usefixtures("demo")


def test_every_page_opens_from_the_sidebar_and_says_simulated(app):
    app.open()
    expect(app.page.locator(".js-plotly-plot").nth(3)).to_be_visible()
    for name, (title, _) in reversed([each for each in PAGES.items() if each[0] != "values"]):
        app.visit(title)
        expect(app.page).to_have_title(f"{title} · BrainSync")
        app.settle()
        assert name in app.page.url or name == "overview"
        expect(app.text(re.compile("[Ss]imulated"))).to_be_visible()
        expect(app.text("fault in BrainSync")).to_have_count(0)


def test_a_band_changes_the_question_and_a_click_shows_an_electrodes_subjects(app):
    app.open("band_power")
    expect(app.title).to_have_text("Does alpha absolute power differ between ASD and control?")
    app.press("theta")
    expect(app.answer).to_contain_text("theta absolute power", ignore_case=True)
    for electrode in ("C4", "Fp1"):
        app.click_mark(electrode)
        expect(app.chart("subjects")).to_contain_text(f"{electrode}, theta")
    expect(app.chart("subjects").locator(".scatterlayer .point")).to_have_count(22)


@pytest.mark.parametrize("view", ["head", "matrix"])
def test_a_click_on_a_link_shows_its_subjects(app, view):
    app.open("coherence", band="gamma", view=view)
    app.click_mark("T7–C3")
    expect(app.chart("subjects")).to_contain_text("T7–C3, gamma")


def test_the_surrogate_switch_asks_about_effective_coherence(app):
    app.open("coherence")
    app.press("Above surrogates only")
    expect(app.answer).to_contain_text("effective coherence")


def test_the_coupling_page_draws_the_clicked_links_function_and_chance_level(app):
    app.open("coupling", view="matrix")
    app.click_mark("F3 → O2")
    expect(app.text("The coupling function of F3 → O2")).to_be_visible()
    expect(app.chart("form").locator("canvas").first).to_be_attached()
    expect(app.chart("passing")).to_contain_text("chance, 3.8%")
    expect(app.chart("polar").locator(".point")).to_have_count(22)


def test_overlapping_coupling_bands_get_their_limit(app, tiny):
    app.open("coupling", study=tiny.folder, tab="phase", set="coupling.surrogates=0")
    expect(app.chart("main")).to_be_visible()
    app.settle()
    app.page.get_by_role("button", name="Bands: LF, MF → HF").click()
    app.fill("To (Hz)", 5)
    app.page.get_by_role("button", name="Use these bands").click()
    expect(app.text(re.compile("overlap.*3.5 Hz or below"))).to_be_visible()


def test_an_overview_card_opens_the_question_that_gave_it(app):
    app.open()
    card = app.text(re.compile(r"Theta coherence is lower in ASD .* among frontal"))
    headline = card.inner_text()
    app.settle()
    app.page.get_by_role("link", name="Coherence →").click()
    expect(app.answer).to_contain_text("of 855 tests")
    expect(app.answer).to_contain_text(headline)
    expect(app.chart("subjects")).to_contain_text("theta")


def test_the_comparison_is_kept_from_page_to_page(app):
    app.open("band_power", study="demo-migraine", set="coherence.surrogates=0")
    expect(app.title).to_contain_text("(rest)")
    app.pick("Condition", "flash")
    expect(app.title).to_contain_text("(flash)")
    app.pick("Correction", "Holm")
    expect(app.answer).to_contain_text("Holm")
    app.visit("Networks")
    expect(app.title).to_contain_text("network")
    expect(app.answer).to_contain_text(re.compile(r"\(flash\).*Holm"))


@pytest.mark.parametrize("launcher", ["brainsync", "streamlit"])
def test_a_deep_link_works_as_a_fresh_servers_first_request(app, serve, launcher):
    script = str(Path(__file__).parents[2] / "app.py")
    direct = [*driving.STREAMLIT, script, "--server.headless=true", "--server.port"]
    with serve(command=direct if launcher == "streamlit" else None) as url:
        app.open("networks", url, metric="degree", band="gamma", levels=["control", "ASD"])
        expect(app.title).to_have_text(
            "Does degree in the gamma coherence network differ between control and ASD?"
        )
        expect(app.chart("main")).to_be_visible()
        expect(app.page.locator(".st-key-pages")).to_contain_text("Band power")
        # A server on every interface would answer at this other loopback address too.
        with pytest.raises(OSError):
            socket.create_connection(("127.0.0.2", int(url.rpartition(":")[2])), 2)


def test_a_wrong_study_gets_a_sentence_and_a_right_one_opens(app, tiny):
    app.open("open_study")
    field = app.page.get_by_role("textbox").first
    field.fill("/no/such/study")
    field.press("Enter")
    expect(app.text("There is no study at")).to_be_visible()
    field.fill(str(tiny.folder))
    field.press("Enter")
    expect(app.text("10 of 10 recordings can be analysed")).to_be_visible()


def test_public_data_opens_in_one_click(app, serve, real_data, tmp_path):
    copies = tmp_path / "MNE-eegbci-data/files/eegmmidb/1.0.0"
    shutil.copytree(real_data / "eyes-open-closed", copies, copy_function=shutil.copyfile)
    assert len(list(copies.glob("*/*.edf"))) == 40  # so that nothing needs downloading
    with serve(env={"MNE_DATASETS_EEGBCI_PATH": str(tmp_path)}) as url:
        app.open("open_study", url)
        app.press("Download and open")
        expect(app.text("40 of 40 recordings can be analysed")).to_be_visible()


def test_long_work_can_be_cancelled_and_resumed(app):
    app.open("coherence", measure="effective_phase_coherence", set="coherence.surrogates=999")
    expect(app.text(re.compile(r"will take about \d+ min for 22 recordings"))).to_be_visible()
    app.page.get_by_role("button", name="Start").click()
    app.page.get_by_role("button", name="Cancel").click()
    expect(app.text("Cancelled")).to_be_visible()
    app.page.get_by_role("button", name="Resume").click()
    expect(app.text(re.compile(r"of 22 recordings, about"))).to_be_visible()
    app.page.get_by_role("button", name="Cancel").click()
    expect(app.text("Cancelled")).to_be_visible()


def test_a_cell_of_the_scan_opens_its_measure_and_band(app):
    app.open()
    expect(app.chart("scan")).to_contain_text("Coupling strength")
    app.click_mark("Theta relative power", key="scan")
    expect(app.title).to_contain_text("Does theta relative power differ")


def test_the_sidebar_sets_a_score_a_covariate_and_a_change(app):
    app.open(
        "band_power",
        study="demo-migraine",
        set="coherence.surrogates=0",
        band="beta",
        correction="cluster",
    )
    expect(app.answer).to_contain_text("3 groups")
    app.pick("Condition", "change: flash − rest")
    expect(app.answer).to_contain_text("group × condition")
    app.pick("Adjust for", "age")
    expect(app.answer).to_contain_text("linear model")
    app.page.keyboard.press("Escape")
    app.pick("Compare by", "age")
    expect(app.title).to_contain_text("go with age")
