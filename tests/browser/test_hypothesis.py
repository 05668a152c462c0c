from playwright.sync_api import expect


def test_the_sentence_gives_a_verdict_and_its_checks_fill_in(app, tiny):
    fast = ["signals.passband=[4, 48]", "bands={alpha = [8, 13]}"]
    app.open("hypothesis", study=tiny.folder, measure="absolute_power", set=fast)
    expect(app.answer).to_contain_text("Contradicted")
    expect(app.text("Split-half reliability is")).to_be_visible()
    app.pick("Who", "in control")
    expect(app.answer).to_contain_text("Supported")
    app.settle()
    assert app.address["levels"] == ["control", "patient"]
    assert (app.address["place"], app.address["expect"]) == (["occipital"], ["lower"])
    expect(app.chart("variants")).not_to_contain_text("to be computed")
