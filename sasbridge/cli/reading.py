"""The flags of every command that reads a user's table."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from sasbridge.data.delimited import ReadOptions
from sasbridge.diagnostics import activity


def add_reading_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading tables (needed only where a file is ambiguous)")
    group.add_argument(
        "--delimiter", metavar="MARK", help="comma, semicolon, tab, space or any one character"
    )
    group.add_argument("--decimal", metavar="MARK", help="point or comma")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    group.add_argument("--sheet", metavar="NAME", help="the name or number of an xlsx worksheet")


def reading_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(arguments.delimiter, arguments.decimal, arguments.encoding, arguments.sheet)


def report_reading(source: str) -> None:
    if source != "-" or not sys.stdin.isatty():  # or else someone is typing it
        activity.report(f"Reading {source}")
