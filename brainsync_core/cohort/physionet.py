"""Real public data in one click: PhysioNet's minute of eyes open and minute of eyes closed."""

from collections.abc import Callable
from pathlib import Path

import mne

from brainsync_core import places
from brainsync_core.errors import TemporaryError
from brainsync_core.study import studyfile

N_SUBJECTS = 20
CREDIT = (
    "EEG Motor Movement/Imagery database: Schalk, McFarland, Hinterberger, Birbaumer and Wolpaw "
    "2004; PhysioNet: Goldberger et al. 2000. Open Data Commons Attribution 1.0."
)


def fetch(progress: Callable[[int], object] = lambda done: None) -> Path:
    """Download what is not there yet, and return the study file."""
    named = mne.get_config("MNE_DATASETS_EEGBCI_PATH") or mne.get_config("MNE_DATA")
    folder = Path(named) if named else places.home() / "downloads"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise places.cannot_write(folder, error) from error
    files: list[Path] = []
    for subject in range(1, N_SUBJECTS + 1):
        try:
            files += mne.datasets.eegbci.load_data(
                subject, [1, 2], path=folder, update_path=False, verbose="error"
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise TemporaryError(
                "Could not download from PhysioNet: there seems to be no network, or the site is "
                f"down ({type(error).__name__}). Connect and try again; what has arrived is kept. "
                "The demos work offline."
            ) from error
        progress(subject)

    path = places.home() / "studies" / "physionet" / studyfile.NAME
    if not path.exists():
        # Named one by one, since the folder may hold other subjects from other work.
        entries = [
            {"file": f"{name[:4]}/{name}", "subject": name[:4], "condition": name[4:7]}
            for name in (Path(file).name for file in files)
        ]
        table = {
            "name": "Eyes closed and open (PhysioNet)",
            "recordings": {
                "root": Path(files[0]).parent.parent.as_posix(),
                "conditions": {"R02": "closed", "R01": "open"},
            },
            "signals": {"channels": "10-20", "duration": 60},
            "recording": entries,
        }
        studyfile.write(path, table)
    return path
