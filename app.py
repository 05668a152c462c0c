"""BrainSync's dashboard: `streamlit run app.py`."""

from pages.shell import surround

surround.run()
