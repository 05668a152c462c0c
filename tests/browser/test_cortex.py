"""The switch to the cortex, and clicks on its figures."""

from playwright.sync_api import expect

_PROJECTED = """name => {
    const plot = document.querySelector('.st-key-main .js-plotly-plot');
    const scene = plot._fullLayout.scene3._scene, camera = scene.glplot.cameraParams;
    const named = text => text.includes(name);
    const trace = plot._fullData.find(t => t.scene == 'scene3' && t.hovertext?.some?.(named));
    const i = trace.hovertext.findIndex(named);
    let at = [...'xyz'].map((axis, n) => trace[axis][i] * scene.dataScale[n]).concat(1);
    for (const m of [camera.model, camera.view, camera.projection])
        at = at.map((_, row) => at.reduce((sum, x, column) => sum + m[4 * column + row] * x, 0));
    const box = scene.container.getBoundingClientRect(), [x, y] = [at[0] / at[3], at[1] / at[3]];
    return [box.left + box.width * (1 + x) / 2, box.top + box.height * (1 - y) / 2];
}"""


def test_the_switch_leads_to_brains_that_can_be_clicked(app, real_data):
    app.open("band_power", study=real_data / "eyes-open-closed")
    expect(app.answer).to_contain_text("of 19 electrodes")
    app.press("Cortex")
    expect(app.answer).to_contain_text("of 68 regions")
    expect(app.text("Only 19 electrodes")).to_be_visible()
    app.click_mark("precentral-lh")
    assert app.address["at"] == ["alpha", "precentral-lh"]

    app.press("3-D")
    expect(app.chart("main").locator("canvas").first).to_be_attached()
    app.settle()
    app.page.wait_for_function(
        f"name => {{ try {{ return ({_PROJECTED})(name) }} catch {{}} }}", arg="superiorparietal-lh"
    )
    x, y = app.page.evaluate(_PROJECTED, "superiorparietal-lh")
    app.page.mouse.move(x, y, steps=4)
    app.page.wait_for_function("() => window.hoveredOnBrain", timeout=30_000)
    app.page.mouse.down()
    app.page.mouse.up()
    expect(app.chart("subjects")).to_contain_text("superiorparietal-lh", timeout=30_000)
    app.press("Scalp")
    expect(app.answer).to_contain_text("of 19 electrodes")


def test_the_scalp_stays_one_click_away_when_the_cortex_is_refused(app, tiny):
    app.open("band_power", study=tiny.folder, set="signals.space=cortex")
    expect(app.text("The cortex needs at least 16")).to_be_visible()
    app.press("Scalp")
    expect(app.answer).to_contain_text("of 8 electrodes")
