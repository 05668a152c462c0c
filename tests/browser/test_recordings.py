from playwright.sync_api import expect


def test_corrections_are_saved_beside_the_study_file_and_carried_by_answers(app, tiny):
    own = (tiny.folder / "study.toml").read_bytes()
    app.open("recordings", study=tiny.folder, recording="patient/p1.mat", set="signals.duration=16")
    kept, flags = (app.page.locator(f".st-key-{key}") for key in ("kept", "flags"))
    expect(app.chart("traces")).to_contain_text("Fp1")
    app.press("Exclude")
    expect(flags).to_contain_text("Give a reason")
    app.fill("Reason to exclude", "fell asleep")
    app.press("Exclude")
    expect(kept).to_contain_text("patient: 4 of 5 included")
    expect(app.text("Corrections in force: 1")).to_be_visible()

    app.visit("Band power")
    expect(app.answer).to_be_visible()
    app.settle()
    app.text("on the data").click()
    expect(app.text("patient/p1.mat: Excluded by hand: fell asleep")).to_be_visible()

    app.visit("Recordings")
    app.pick("Recording", "patient/p1.mat")
    app.press("Restore")
    expect(kept).to_contain_text("patient: 5 of 5 included")
    app.fill("Window starts at (s)", 20)
    expect(flags).to_contain_text("The window was not moved")
    app.fill("Window starts at (s)", 5)
    expect(app.text("Reset the window")).to_be_visible()
    app.fill("Bad from (s)", 19)
    app.fill("to (s)", 23)
    app.press("Mark these seconds bad")
    expect(flags).to_contain_text("It has 14 s of clean")  # only 19–21 s lie in the moved window

    listed = app.page.locator(".st-key-corrections")
    expect(listed).to_contain_text("Window starts at 5 s")
    expect(listed).to_contain_text("19–23 s marked bad")
    expect(listed.get_by_role("button", name="Undo")).to_have_count(2)
    app.press("Undo")
    expect(app.text("It has 14 s of clean")).to_have_count(0)

    for mode, words in (("Marks bad", "s marked bad"), ("Restores", "s restored")):
        app.press(mode)
        app.settle()
        app.chart("traces").scroll_into_view_if_needed()
        box = app.chart("traces").locator(".nsewdrag").last.bounding_box()
        app.page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 60)
        app.page.mouse.down()
        app.page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 62, steps=5)
        app.page.mouse.up()
        expect(listed).to_contain_text(words)
    app.press("Thorough")
    expect(listed).to_contain_text("Cleaning: thorough")
    app.press("ICA components")
    app.press("Remove it")
    expect(listed).to_contain_text("The ICA component that is strongest at")
    assert (tiny.folder / "study.toml").read_bytes() == own
