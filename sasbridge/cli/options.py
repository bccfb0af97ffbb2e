"""`-o` and `--format`, which every command with results shares."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from sasbridge.data.files import replacing
from sasbridge.diagnostics import SasbridgeError, activity
from sasbridge.output.render import FORMAT_OF_SUFFIX, FORMATS


def add_output_options(parser: argparse.ArgumentParser, formats: Sequence[str] = FORMATS) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write the result here")
    if formats:
        text = "by default taken from the extension of FILE, or else text"
        parser.add_argument("--format", choices=formats, help=text)


def output_format(arguments: argparse.Namespace) -> str:
    suffix = arguments.output.suffix.lower() if arguments.output else ""
    return str(arguments.format or FORMAT_OF_SUFFIX.get(suffix, "text"))


def check_destination(path: Path | None, inputs: Iterable[Path | str]) -> None:
    """Refuse, before any work is done, an output file that is an input or cannot be made."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        cause = "it is a folder" if path.is_dir() else "its folder does not exist"
        raise SasbridgeError(f"Cannot write {path}: {cause}.")
    if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise SasbridgeError(f"{path} is an input of this command, and was not overwritten.")


def write_result(text: str, path: Path | None) -> None:
    activity.report("")  # the result may go to the terminal that shows the progress
    if path is None:
        sys.stdout.write(text)
    elif path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        path.write_text(text, encoding="utf-8")
    else:
        with replacing(path.resolve()) as partial:
            partial.write_text(text, encoding="utf-8")
