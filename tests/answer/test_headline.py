from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import brainsync_core as bs
from brainsync_core import wording
from brainsync_core.cli import main
from brainsync_core.study.channels import CLASSIC

FRONT, BACK = CLASSIC[:7], CLASSIC[12:]
LEFT = [name for name in CLASSIC if name[-1] in "137"]
LINKS = list(combinations(CLASSIC, 2))


def study(tmp_path, columns, shifts, groups=("ASD", "control")):
    """Both groups get the same noise, so only what is planted differs."""
    noise = np.tile(np.random.default_rng(0).uniform(size=(12, len(columns))), (2, 1))
    table = pd.DataFrame(noise, columns=columns)
    for name, shift in shifts.items():
        table.loc[:11, name] += 2 * shift
    people = {"subject": [f"s{n}" for n in range(24)], "group": np.repeat(groups, 12)}
    table.assign(**people).to_csv(tmp_path / "values.csv", index=False)
    return tmp_path / "values.csv"


@pytest.mark.parametrize(
    ("lower", "higher", "words"),
    [
        (FRONT, (), "is lower in ASD than in control at frontal electrodes"),
        ((), LEFT, "is higher in ASD than in control on the left"),
        ((*BACK, "Fp1"), (), "mainly at the back of the head"),
        (CLASSIC, (), "over all of the head"),
        (("Fp1", "F8", "C3", "Pz", "O2"), (), "at 5 scattered electrodes"),
        (("O1", "O2"), (), "at O1 and O2"),
        (BACK, FRONT[:6], "at the back of the head, and higher at frontal electrodes"),
        ((), (), "No clear difference in alpha between ASD and control at any electrode"),
    ],
)
def test_a_pattern_of_electrodes_is_named(tmp_path, lower, higher, words):
    shifts = {f"alpha_{n}": -1 for n in lower} | {f"alpha_{n}": 1 for n in higher}
    table = study(tmp_path, [f"alpha_{name}" for name in CLASSIC], shifts)
    headline = bs.compare(table, "alpha", by="group").headline
    assert words in headline
    assert len(headline.split()) <= 25


@pytest.mark.parametrize(
    ("planted", "words"),
    [
        (lambda a, b: a in FRONT and b in FRONT, "control among frontal electrodes"),
        (lambda a, b: a in FRONT and b in BACK, "between frontal and posterior electrodes"),
        (lambda a, b: LINKS.index((a, b)) % 9 == 0, "at 19 scattered links"),
    ],
)
def test_a_pattern_of_links_is_named(tmp_path, planted, words):
    shifts = {f"theta_{a}_{b}": -1 for a, b in LINKS if planted(a, b)}
    table = study(tmp_path, [f"theta_{a}_{b}" for a, b in LINKS], shifts)
    assert words in bs.compare(table, "theta", by="group").headline


def test_several_bands_are_named_and_the_shell_leads_with_it_even_for_a_level_like_ve(
    tmp_path, capsys
):
    columns = [f"{band}_power_{name}" for band in ("theta", "alpha", "beta") for name in CLASSIC]
    shifts = {f"alpha_power_{n}": 2 for n in BACK} | {"beta_power_Cz": 1}
    table = study(tmp_path, columns, shifts, ("-ve", "pos"))
    asked = ["--measure", "power", "--by", "group", "--levels", "-ve", "pos"]
    assert main(["compare", str(table), *asked]) == 0
    first = capsys.readouterr().err.splitlines()[0]
    assert (
        first == "Alpha power is higher in -ve than in pos at the back of the head; also in beta."
    )


def test_a_band_that_goes_the_other_way_is_not_called_also(tmp_path):
    columns = [f"{band}_power_{name}" for band in ("theta", "alpha", "beta") for name in CLASSIC]
    shifts = {f"alpha_power_{n}": 2 for n in BACK} | {"beta_power_Cz": -1, "theta_power_Fz": 1}
    headline = bs.compare(study(tmp_path, columns, shifts), "power", by="group").headline
    assert "; also in theta; the reverse in beta" in headline


def test_a_caution_that_could_explain_it_changes_the_headline(tmp_path):
    table = study(tmp_path, ["y", "age"], {"y": 1, "age": 1})
    assert bs.compare(table, "y", by="group").headline.endswith("but see the cautions")


def test_closed_eyes_raise_alpha_widely(real_data):
    asked = {"by": "condition", "levels": ("closed", "open"), "band": "alpha"}
    headline = bs.compare(real_data / "eyes-open-closed", "absolute_power", **asked).headline
    assert headline.startswith("Alpha absolute power is higher in closed than in open over")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (2630.2, "2,630"),
        (999.7, "1,000"),
        (320, "320"),
        (-0.0, "0"),
        (1.2e-5, "0.000012"),
        (3e-9, "3×10⁻⁹"),
    ],
)
def test_numbers_are_written_without_an_e(value, text):
    assert wording.figure(value) == text
