"""All that BrainSync uses of Streamlit's Python package beyond what it documents."""

import logging

from brainsync_core.errors import BrainSyncError


def _is_news(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    while error and not isinstance(error, BrainSyncError):
        error = error.__cause__ or error.__context__
    return error is None


def quiet_refused_downloads() -> None:
    """The page gives the reason in words, so the terminal needs no traceback."""
    for name in ("media_file_manager", "backend_operation_handler"):
        logging.getLogger(f"streamlit.runtime.{name}").addFilter(_is_news)
