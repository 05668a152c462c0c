"""The Events page, on real recordings."""

import shutil

from playwright.sync_api import expect

from brainsync_core.report import findings
from brainsync_core.wording import seconds

_MAP = "plot => JSON.stringify(plot._fullData[0].z[20])"


def test_play_moves_the_heads_a_pin_keeps_the_moment_and_names_are_saved(app, real_data, tmp_path):
    study = shutil.copytree(real_data / "motor-events", tmp_path / "motor")
    app.open("events", study=study, measure="event_power", band="beta", by="condition")
    chart = app.chart("main")
    expect(chart).to_be_visible()
    app.settle()
    first = chart.evaluate(_MAP)
    chart.get_by_text("Play", exact=True).click(force=True)
    app.page.wait_for_function(
        f"([plot, z]) => ({_MAP})(plot) !== z", arg=[chart.element_handle(), first], timeout=30_000
    )
    chart.get_by_text("Pause", exact=True).click(force=True)

    app.press("Pin")
    moment = chart.evaluate(
        "plot => plot.layout.sliders[0].steps[plot.layout.sliders[0].active].label"
    )
    expect(app.text(f"As it stands now, at {moment}.")).to_be_visible()
    app.press("Pin to findings")
    expect(app.text("Pinned. It is on")).to_be_visible()
    (pin,) = findings.load(str(study))
    assert moment in pin.numbers and seconds(float(pin.address["at"][1])) == moment

    popovers = app.page.get_by_test_id("stPopoverButton")
    popovers.filter(has_text="Times").click()
    app.press("Average over an interval")
    app.page.wait_for_function("() => location.href.includes('during=')")
    app.settle()
    expect(app.chart("main").get_by_text("Play", exact=True)).to_have_count(0)
    app.page.keyboard.press("Escape")

    popovers.filter(has_text="Events").click()
    app.page.get_by_role("button", name="Use, and save in the study").click()
    expect(app.text("Saved. Recordings lists it")).to_be_visible()
    expect(app.title).to_contain_text("between left and right")


def test_a_study_with_only_events_to_compare_leads_to_them(app, real_data):
    app.open(study=real_data / "motor-events")
    app.text("Compare the responses on the Events page").click()
    expect(app.title).to_contain_text("differ from 0 (left)")
    app.pick("Compare by", "condition")
    expect(app.title).to_contain_text("between left and right")

    app.visit("Findings")
    app.press("Export")
    app.press("Report (HTML)")
    expect(app.text("Nothing is pinned, and the Overview has nothing")).to_be_visible()
