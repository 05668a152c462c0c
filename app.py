"""BrainSync's dashboard: `streamlit run app.py`."""

from pages.widgets import navigation

navigation.run()
