import zipfile

from playwright.sync_api import expect

from tests.study.folders import cohort, person, save_edf


def test_an_uploaded_zip_and_sheet_lead_to_a_head_map(app, tiny, tmp_path):
    rows = ["Subject,Group"]
    with zipfile.ZipFile(tmp_path / "pilot.zip", "w") as archive:
        for n, path in enumerate(sorted(tiny.folder.glob("*/*.mat"))):
            archive.write(path, f"eeg/s{n}.mat")
            rows.append(f"s{n},{path.parent.name}")
    (tmp_path / "people.csv").write_text("\n".join(rows))

    app.open("open_study")
    app.page.locator("input[type=file]").set_input_files(
        [tmp_path / "pilot.zip", tmp_path / "people.csv"]
    )
    expect(app.text("people.csv")).to_be_visible()
    app.press("Use these files")
    expect(app.text("10 recordings of 10 subjects: 5 control and 5 patient")).to_be_visible()
    app.press("Save and open")
    expect(app.text("Fill in what the files do not say")).to_be_visible()
    app.fill("Sampling rate (Hz)", tiny.sfreq)
    app.fill("Channel names, in the files' order", " ".join(tiny.channels))
    app.pick("Unit", "microvolts")
    app.press("Save and open")
    expect(app.page).to_have_title("Overview · BrainSync")
    app.visit("Band power")
    expect(app.title).to_have_text("Does alpha absolute power differ between patient and control?")
    expect(app.answer).to_contain_text("higher")
    app.click_mark("O1")
    expect(app.chart("subjects").locator(".scatterlayer .point")).to_have_count(10)

    app.visit("Open a study")
    expect(app.page.get_by_role("button", name="pilot").first).to_be_visible()


def test_the_confirmation_takes_a_stage_another_sheet_and_a_cap(app, tmp_path):
    labels = [f"E{n}" for n in range(1, 33)]
    for seed, name in enumerate(["s1_raw", "s1_ica", "s2_raw", "s2_ica"]):
        save_edf(tmp_path / f"lab/{name}.edf", person(seed, labels))
    (tmp_path / "new.csv").write_text("Study ID,Diagnosis\ns1,aura\ns2,control")

    app.open("open_study", folder=tmp_path / "lab")
    expect(app.text("2 recordings of 2 subjects")).to_be_visible()
    app.pick("Stage to analyse", "ica")
    app.pick("Participants sheet", "Upload a file…")
    app.page.locator("input[type=file]").last.set_input_files(tmp_path / "new.csv")
    expect(app.text("1 aura and 1 control")).to_be_visible()
    app.settle()
    app.page.get_by_role("combobox", name="Cap").fill("GSN-HydroCel-32")
    app.page.get_by_role("option", name="GSN-HydroCel-32", exact=True).click()
    expect(app.chart("cap")).to_contain_text("E17")
    app.press("Save and open")
    expect(app.page).to_have_title("Overview · BrainSync")
    saved = cohort(tmp_path / "lab")
    assert [each.label for each in saved.members] == ["s1_ica.edf", "s2_ica.edf"]
    assert list(saved.table["diagnosis"]) == ["aura", "control"]
    assert len(saved.standard.positions) == 32
