"""A line on the terminal that says what a long command is doing."""

from __future__ import annotations

import io
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr
from typing import Self, TextIO

from sasbridge.diagnostics import activity

LAYING_OUT = "Laying out the results"

_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_DRAWINGS = 0.2
_SHORT_SWITCH_INTERVAL = 1e-5


class Progress:
    """Inside `with`, shows the activity last reported, from `delay` seconds after the first.

    What is written to `sys.stderr` meanwhile appears above the line, which is wiped at the end.
    Unless standard error is a terminal, this does nothing at all.
    """

    def __init__(self, delay: float = _QUIET_SECONDS) -> None:
        self._terminal = sys.stderr
        self._painter = threading.Thread(target=self._paint, args=[delay], daemon=True)
        self._ended = threading.Event()
        self._text = ""
        self._line: _Line | None = None
        self._lock = threading.Lock()  # held by whoever writes to the terminal
        self._undo = ExitStack()

    def _show(self, text: str) -> None:
        self._text = text
        if not text:
            self._write_in_its_place("")
        elif self._painter.ident is None:
            self._painter.start()

    def __enter__(self) -> Self:
        if self._terminal.isatty():
            self._undo.callback(self._end)
            self._undo.enter_context(activity.reported_to(self._show))
            lines = self._undo.enter_context(_WholeLines(self._write_in_its_place))
            self._undo.enter_context(redirect_stderr(lines))
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def _paint(self, delay: float) -> None:
        started = time.monotonic()
        if self._ended.wait(delay):
            return
        self._line = _line_on(self._terminal)
        while True:
            minutes, seconds = divmod(int(time.monotonic() - started), 60)
            with self._lock:
                if self._ended.is_set():
                    return
                if self._text:
                    self._line.draw(f"{minutes}:{seconds:02} {self._text}")
            self._ended.wait(_SECONDS_BETWEEN_DRAWINGS)

    def _end(self) -> None:
        self._ended.set()
        self._write_in_its_place("")
        if self._painter.is_alive():
            self._painter.join()

    def _write_in_its_place(self, text: str) -> None:
        with self._lock:
            if self._line:
                self._line.wipe()
            self._terminal.write(text)


class _Line:
    """Not rich's `Live`, which would lay out every message again and redraw after each one."""

    def __init__(self, terminal: TextIO) -> None:
        from rich.console import Console
        from rich.control import Control
        from rich.segment import ControlType
        from rich.text import Text

        self._console = Console(file=terminal)
        self._eraser = Control(ControlType.CARRIAGE_RETURN, (ControlType.ERASE_IN_LINE, 2))
        self._text = Text(style="dim", end="")
        self._is_drawn = False

    def draw(self, text: str) -> None:
        if not self._console.is_interactive:
            return
        self._text.plain = "".join(c if c.isprintable() else " " for c in text)
        self._text.truncate(self._console.width - 3, overflow="ellipsis")  # room for an echoed ^C
        self._console.print(self._eraser, self._text, end="")
        self._is_drawn = True

    def wipe(self) -> None:
        if self._is_drawn:
            self._console.control(self._eraser)
            self._is_drawn = False


def _line_on(terminal: TextIO) -> _Line:
    # Each file that an import reads gives the interpreter back to the busy main thread, for a
    # whole switch interval. At the usual one, rich would take seconds to load.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SHORT_SWITCH_INTERVAL)
    try:
        return _Line(terminal)
    finally:
        sys.setswitchinterval(usual)


class _WholeLines(io.TextIOBase):
    """Hands on only ended lines, since the progress line would wipe a part of one."""

    def __init__(self, deliver: Callable[[str], None]) -> None:
        self._deliver = deliver
        self._unended = ""

    def write(self, text: str) -> int:
        ended, newline, self._unended = (self._unended + text).rpartition("\n")
        if newline:
            self._deliver(ended + newline)
        return len(text)

    def close(self) -> None:
        if self._unended:
            self.write("\n")
        super().close()
