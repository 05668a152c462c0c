import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

ODD_NAMES = [
    "<script>alert(1)</script>",
    "**x** $a$ :red[b] :smile: -> c",
    "![](http://localhost/x)",
    "=1+1",
]

pytestmark = pytest.mark.usefixtures("demo")


def pin(app, title):
    expect(app.chart("main")).to_be_visible()
    app.press("Pin")
    app.fill("Title", title)
    app.press("Pin to findings")
    expect(app.text("Pinned. It is on")).to_be_visible()


def test_three_pins_survive_a_restart_and_are_presented_and_exported(app, serve, tiny, tmp_path):
    titles = {"band_power": "Alpha is up", "coherence": "Links **too**", "networks": "Hubs"}
    with serve(tiny.folder) as url:
        for page, title in titles.items():
            pin(app.open(page, url), title)
    with serve(tiny.folder) as url:
        app.open("findings", url)
        expect(app.page.locator("h3")).to_have_text(
            [f"{i + 1}. {t}" for i, t in enumerate(titles.values())]
        )
        app.press("Delete")
        expect(app.page.locator("h3")).to_have_count(2)
        app.press("Undo")
        expect(app.page.locator("h3")).to_have_count(3)

        app.press("Present")
        expect(app.title).to_have_text("Alpha is up")
        expect(app.text("n = 5 and 5")).to_be_visible()
        app.settle()
        app.page.keyboard.press("ArrowRight")
        expect(app.title).to_have_text("Links **too**")
        app.settle()
        app.page.get_by_role("link", name="Explore").click()
        app.press("theta")
        expect(app.title).to_contain_text("theta coherence")
        app.page.get_by_role("link", name="Back to the talk").click()
        expect(app.title).to_have_text("Links **too**")
        app.press("End")

        app.press("Export")
        with app.page.expect_download() as download:
            app.press("Report (HTML)")
        download.value.save_as(report := tmp_path / "report.html")
    app.page.context.set_offline(True)
    app.page.goto(report.as_uri())
    expect(app.text("Links **too**")).to_be_visible()
    expect(app.page.locator(".js-plotly-plot .heatmaplayer image").first).to_be_visible()


def test_a_long_title_leaves_a_slides_numbers_and_cautions_in_sight(app, tiny):
    title = "Alpha power is higher in the patients than in the controls, " * 2 + "at the back"
    pin(app.open("band_power", study=tiny.folder), title)
    next(tiny.folder.glob("*/*.mat")).unlink()  # which earns the slide a caution
    app.page.set_viewport_size({"width": 1024, "height": 768})
    app.open("findings", study=tiny.folder).press("Present")
    expect(app.title).to_have_text(title)
    expect(app.chart("slide")).to_be_visible()
    app.settle()
    parts = [".st-key-numbers p", ".st-key-cautions p", ".st-key-steps"]
    boxes = [each.bounding_box() for each in (app.chart("slide"), *map(app.page.locator, parts))]
    for upper, lower in pairwise(boxes):
        assert upper["y"] + upper["height"] <= lower["y"] + 1


def test_back_reload_and_a_copied_link_give_the_same_view(app, new_tab, tiny):
    app.open("band_power", study=tiny.folder)
    app.press("theta")
    expect(app.title).to_contain_text("theta")
    app.click_mark("O2")
    expect(app.chart("subjects")).to_contain_text("O2, theta")
    app.settle()
    assert {"study", "measure", "band", "by", "levels", "test", "correction", "at"} <= set(
        app.address
    )
    colleague = new_tab()
    colleague.page.goto(app.page.url)
    expect(colleague.answer).to_have_text(app.answer.text_content())

    app.visit("Coherence")
    expect(app.title).to_contain_text("coherence")
    app.settle()
    app.page.go_back()
    expect(app.chart("subjects")).to_contain_text("O2, theta")
    for _ in range(2):
        app.settle()
        app.page.go_back()
    expect(app.title).to_contain_text("alpha absolute power")
    app.page.go_forward()
    app.page.reload()
    expect(app.title).to_contain_text("theta absolute power")


def test_a_slow_answer_to_back_leaves_the_address_that_forward_went_to(app, tiny):
    held, line = [], {}

    def relay(socket):
        line["deliver"] = line["browser"] = socket.send
        socket.connect_to_server().on_message(lambda message: line["deliver"](message))

    app.page.route_web_socket(re.compile("/stream$"), relay)
    app.open("band_power", study=tiny.folder)
    app.press("theta")
    expect(app.title).to_contain_text("theta")
    app.settle()
    theta = app.address

    line["deliver"] = held.append
    app.page.go_back()
    for _ in range(2400):
        if any(b"replaceState" in message for message in held):
            break
        app.page.wait_for_timeout(100)
    late = list(held)
    app.page.go_forward()
    for message in late:
        line["browser"](message)
    app.page.wait_for_function("[...document.scripts].some(s => s.text.includes('band=alpha'))")
    assert app.address == theta


def test_a_mangled_link_opens_the_nearest_view_with_a_notice(app, tiny):
    app.open(
        "networks",
        study=tiny.folder,
        band="alfa",
        by="grp",
        density="lots",
        set="signals.x=1",
        at="Q",
    )
    expect(app.answer).to_contain_text("alpha coherence network")
    expect(app.text(re.compile("The address asked for.*band = alfa"))).to_be_visible()


def test_users_words_stay_words(app, tiny):
    files = sorted(tiny.folder.glob("*/*.mat"))
    rows = [f'{file.stem},"{ODD_NAMES[i % 4]}"' for i, file in enumerate(files)]
    (tiny.folder / "odd.csv").write_text("\n".join(["subject,team", *rows]))
    trouble = []
    app.page.on("dialog", lambda dialog: trouble.append(dialog.message))
    app.page.on(
        "request", lambda request: request.url.endswith("/x") and trouble.append(request.url)
    )
    app.open("band_power", study=tiny.folder, by="team", set="participants=odd.csv")
    expect(app.chart("main")).to_be_visible()
    for place in (app.title, app.answer):
        assert all(name in place.text_content() for name in ODD_NAMES)
    for figure in (app.chart("main"), app.chart("subjects")):  # which shorten long names
        assert all(name.split()[0][:8] in figure.text_content() for name in ODD_NAMES)
    app.visit("Overview")
    expect(app.chart("scan")).to_be_visible()
    assert all(name in app.page.locator("table").text_content() for name in ODD_NAMES)
    expect(app.page.locator("a[href*='/x']")).to_have_count(0)
    assert not trouble
