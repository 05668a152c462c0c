from playwright.sync_api import expect

_FORM = "plot => JSON.stringify(plot._fullData[0].z)"


def test_the_coupling_function_plays_and_the_other_tabs_draw(app, tiny):
    bands = ["coupling.drivers={theta = [4, 8]}", "coupling.target={fast = [20, 48]}"]
    app.open("coupling", study=tiny.folder, tab="time", window=4, set=bands)
    chart = app.chart("through-time")
    expect(chart).to_be_visible()
    app.settle()
    first = chart.evaluate(_FORM)
    chart.get_by_text("Play", exact=True).click(force=True)
    app.page.wait_for_function(
        "plot => plot._fullLayout.sliders[0].active >= 2",
        arg=chart.element_handle(),
        timeout=30_000,
    )
    assert chart.evaluate(_FORM) != first
    app.press("Phases")
    expect(app.chart("phases")).to_be_visible()
    app.press("Phase–amplitude")
    expect(app.chart("comodulogram")).to_be_visible()
