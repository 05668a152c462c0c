"""Text on its way into Streamlit, which reads nearly every string as Markdown."""

import re

_MARKUP = re.compile(r"[!-/:-@\[-`{-~]")


def literal(text: object) -> str:
    """Show a user's words exactly as they are."""
    escaped = _MARKUP.sub(lambda found: "\\" + found[0], str(text))
    # Streamlit finds links, :codes: and arrows after Markdown has removed the backslashes.
    return re.sub(
        r"(\\:(?=\S)|www(?=\\\.)|\\@|\\-(?=\\[->])|\\[<>~](?=\\[-=]))", "\\1\u2060", escaped
    )
