from io import StringIO

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from brainsync_core.cli import main

POWER = "compare --measure absolute_power --by group"


@pytest.fixture
def run(tiny, capsys):
    def command(line, status=0):
        name, *options = line.split()
        found = main([name, str(tiny.folder), *options])
        out, err = capsys.readouterr()
        assert found == status, err
        return pd.read_csv(StringIO(out)) if out else None, err

    return command


@pytest.mark.parametrize(
    ("line", "columns", "n_rows"),
    [
        ("check", "file subject condition status sfreq duration n_channels channels message", 10),
        ("values --measure relative_power", "subject condition band node value", 400),
        (
            "values --measure phase_coherence --band alpha",
            "subject condition band source target value threshold",
            280,
        ),
        (
            "values --measure polar_similarity --component LF",
            "subject condition component source target value threshold angle",
            640,
        ),
        (
            "values --measure phase_coherence --metric degree --density 0.5 --where group=control",
            "subject condition band node value",
            200,
        ),
        (
            POWER,
            "band node n_a n_b mean_a mean_b effect ci_low ci_high "
            "statistic p p_corrected significant estimate standard_error",
            40,
        ),
    ],
)
def test_tables_have_their_documented_columns(run, line, columns, n_rows):
    table, _ = run(line)
    assert (list(table), len(table)) == (columns.split(), n_rows)


def test_compare_equals_scipy_on_the_exported_values(run):
    values, _ = run("values --measure absolute_power")
    logs = np.log(values.value.to_numpy()).reshape(2, 5, 40)  # control, then patient
    table, said = run(f"{POWER} --test welch")
    p = stats.ttest_ind(logs[1], logs[0], equal_var=False).pvalue
    np.testing.assert_allclose(table.p_corrected, stats.false_discovery_control(p))
    assert (table.effect[table.band == "alpha"] > 2).all()
    assert "higher in patient than in control" in said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("values --measure power", "relative_power"),
        ("run --measure power", "relative_power"),
        ("compare --measure absolute_power --by grp", "Choose from: group"),
        (f"{POWER} --levels patient healthy", "Choose from: patient, control"),
        (f"{POWER} --levels patient", "Choose from: patient, control"),
        (f"{POWER} --band alfa", "delta, theta, alpha"),
        (f"{POWER} --test z", "rank, welch"),
        (f"{POWER} --correction z", "fdr, holm"),
        (f"{POWER} --metric degree", "phase_coherence"),
        (f"{POWER} --where group", "column=value"),
        (f"{POWER} --where subject=p0 --where subject=c0", "Too few subjects"),
        (f"{POWER} --set signals.duraton=20", "Did you mean 'duration'"),
        (f"{POWER} --set signals.notch=55", "50, 60 or false"),
        (f"{POWER} --set signals.reference=Xx", "average, as-recorded"),
        (f"{POWER} --set signals.duration=100", "too short"),
        (f"{POWER} --set bands.high=[60,80]", "passband"),
        ("values --measure phase_coherence --metric degre", "betweenness"),
        ("values --measure phase_coherence --metric degree --density 30", "0.3"),
        ("values --measure effective_phase_coherence --set coherence.surrogates=0", "surrogates"),
    ],
)
def test_a_mistake_gets_the_choices_and_status_two(run, line, message):
    table, said = run(line, status=2)
    assert table is None
    assert message in said


def test_set_overrides_the_study_file(run):
    table, _ = run(f"{POWER} --set bands.mu=[9,11] --set signals.reference=C3")
    assert set(table.band) == {"mu"}
    assert len(table) == 7


def test_an_unreadable_file_is_named_and_the_others_go_on(run, tiny):
    (tiny.folder / "control/c1.mat").write_text("not EEG")
    assert list(run("check")[0].query("status == 'excluded'").file) == ["control/c1.mat"]
    table, said = run(POWER)
    assert set(table.n_b) == {4}
    assert "control/c1.mat: It could not be read" in said


def test_only_new_or_changed_recordings_are_computed(run, tiny, empty_home):
    line = "run --measure absolute_power"
    assert "10 computed, 0 already" in run(line)[1]
    tiny.add("control/new", seed=50)
    assert " 1 computed, 10 already" in run(line)[1]
    tiny.add("control/c0", seed=51)
    assert " 1 computed, 10 already" in run(line)[1]
    (tiny.folder / "people.csv").write_text("subject,group\np0,control\nc0,patient\n")
    assert " 0 computed" in run(f"{line} --set participants=people.csv")[1]


def test_one_and_two_workers_give_the_same_digits(run, tmp_path, monkeypatch):
    tables = []
    for n in (1, 2):
        monkeypatch.setenv("BRAINSYNC_HOME", str(tmp_path / f"home{n}"))
        run(f"run --jobs {n}")
        names = ("absolute_power", "phase_coherence", "coupling_strength")
        tables.append(pd.concat(run(f"values --measure {name}")[0] for name in names))
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_a_recording_is_not_mistaken_for_a_study_file(tiny, capsys):
    assert main(["run", str(tiny.folder / "control/c0.mat")]) == 2
    assert "one recording, not a study" in capsys.readouterr().err
    (tiny.folder / "eeg.xyz").write_bytes(bytes(100))
    main(["check", str(tiny.folder / "eeg.xyz")])
    assert "not one that BrainSync reads" in capsys.readouterr().out
