"""The command line's grammar."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from brainsync_core import __version__
from brainsync_core.comparing.options import Option
from brainsync_core.comparing.question import Question
from brainsync_core.comparing.question_kinds import KINDS

TESTS = {kind.command(): kind for kind in KINDS.values()}
"""Each prints its table as CSV, and its answer on standard error."""
COMMANDS = {
    "check": "what was found, and what is wrong with it",
    "run": "compute ahead of time",
    "values": "every subject's values, as CSV",
    **{command: kind.about for command, kind in TESTS.items()},
    "report": "the pinned findings, or else the Overview, as a file",
    "export": "the cleaned recordings, as a BIDS derivative",
    "bundle": "the whole study in one zip, which is itself a study",
    "store": "how much disk the stored results take",
}
_STUDY = "a folder of recordings, a study file, a table of values, demo-autism or demo-migraine"


def _whole(low: int, high: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not text.isdecimal() or not low <= int(text) <= high:
            raise ArgumentTypeError(f"'{text}' is not a whole number from {low} to {high}")
        return int(text)

    return number


def _repeatable(parser: ArgumentParser, flag: str, metavar: str, text: str) -> None:
    parser.add_argument(flag, action="append", default=[], metavar=metavar, help=text)


def parser_for(command: str | None) -> ArgumentParser:
    listed = "".join(f"\n  {name:17} {text}" for name, text in COMMANDS.items())
    # No abbreviations: one that works today could become ambiguous with a new option.
    parser = ArgumentParser(
        prog=f"brainsync {command}" if command else "brainsync",
        description=COMMANDS[command] if command else "Open the dashboard.",
        epilog=None if command else f"other commands (brainsync COMMAND --help):{listed}",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(command=command or "open")
    if command == "store":
        parser.add_argument("--clear", action="store_true", help="remove them; never your data")
        return parser
    if command is None:
        parser.add_argument("study", nargs="?", default="demo-autism", help=_STUDY)
        parser.add_argument("--port", type=_whole(1, 65535), help="default: 8501, or the next free")
        parser.add_argument("--no-browser", action="store_true", help="only print the address")
        _add_sharing(parser)
        parser.add_argument("--version", action="version", version=f"brainsync {__version__}")
    else:
        parser.add_argument(
            "study", help=_STUDY + (", or a recording" if command == "check" else "")
        )
    if command == "run":
        _repeatable(parser, "--measure", "M", "default: power, coherence and coupling")
    if command in ("run", None):
        where = parser.add_mutually_exclusive_group()
        where.add_argument("--jobs", type=_whole(1, 512), metavar="N", help="worker processes")
        where.add_argument("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")
    if command == "report":
        parser.add_argument(
            "-o",
            "--output",
            required=True,
            metavar="FILE",
            help="ending in .docx, .bib, .html, .pptx, .txt (methods) or .py (script)",
        )
    if command == "export":
        parser.add_argument("-o", "--output", required=True, metavar="FOLDER", help="a new folder")
    if command == "bundle":
        parser.add_argument("-o", "--output", required=True, metavar="FILE", help="ending in .zip")
        parser.add_argument("--with-recordings", action="store_true", help="default: values alone")
        parser.add_argument(
            "--codes", action="store_true", help="replace subjects' and files' names"
        )
    if command == "values":
        _add_options(parser, [each for each in Question.options() if each.of_values], ["measure"])
    if command in TESTS:
        _add_options(parser, TESTS[command].options(), TESTS[command].required)
    if command == "compare":
        parser.add_argument("--pairs", action="store_true", help="print the post-hoc tests instead")
    _repeatable(parser, "--set", "SECTION.KEY=VALUE", "override the study file")
    return parser


def _add_sharing(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="ADDRESS", help="share; needs a token and --allow"
    )
    _repeatable(parser, "--allow", "FOLDER", "when shared, studies open only from these folders")
    parser.add_argument(
        "--token-file", metavar="FILE", help="holds the access token; or set BRAINSYNC_TOKEN"
    )
    _repeatable(parser, "--server-name", "NAME", "a name that colleagues reach this computer by")


def _add_options(parser: ArgumentParser, options: list[Option], required: Sequence[str]) -> None:
    for each in options:
        if each.flag == "--set":  # every command has it
            continue
        shape: dict[str, Any] = {}
        if each.repeated:
            shape["action"] = "append"
        elif each.is_list:
            shape["nargs"] = each.n_values
        parser.add_argument(each.flag, required=each.name in required, help=each.help, **shape)


def _names_a_study(argv: list[str]) -> bool:
    """`brainsync scan` opened a folder of that name before there was such a command."""
    if (
        argv[0] in ("check", "run", "values", "compare", "report", "store")
        or not Path(argv[0]).exists()
    ):
        return False
    return "--help" not in argv and not parser_for(None).parse_known_args(argv)[1]


def _with_dashed_levels(argv: list[str]) -> list[str]:
    """A level like -ve would pass for a flag, unless it holds a space. Names are trimmed later."""
    flag, words = "", []
    for word in argv:
        flag = word if word.startswith("--") else flag
        is_level = flag in ("--levels", "--change", "--place") and word not in (flag, "-h")
        words.append(f" {word}" if is_level and word.startswith("-") else word)
    return words


def parse(argv: list[str]) -> Namespace:
    if argv and argv[0] in COMMANDS and not _names_a_study(argv):
        return parser_for(argv[0]).parse_args(_with_dashed_levels(argv[1:]))
    return parser_for(None).parse_args(argv)
