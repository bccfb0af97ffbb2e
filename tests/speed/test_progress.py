"""The progress line, on a stand-in for a terminal."""

import io
import sys
import threading

import pytest

from sasbridge import datasets
from sasbridge.cli import main
from sasbridge.cli.options import write_result
from sasbridge.cli.progress import Progress
from sasbridge.diagnostics import activity

WIPE_LINE = "\r\x1b[2K"


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self._changed = threading.Condition()

    def isatty(self):
        return True

    def write(self, text):
        with self._changed:
            self._changed.notify_all()
            return super().write(text)

    def wait_for(self, text):
        with self._changed:
            assert self._changed.wait_for(lambda: text in self.getvalue(), timeout=60)


@pytest.fixture
def terminal(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    for name in ("TTY_COMPATIBLE", "TTY_INTERACTIVE", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    return Terminal()


def test_long_work_is_named_and_messages_pass_unchanged(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    message = "WARNING: [bold]x[/bold] :smile: " + "long " * 40 + "\tend"
    with Progress(delay=0):
        activity.report("Step 1: [red]\x1b[2J")
        terminal.wait_for("Step 1: [red] [2J")
        print(message, file=sys.stderr)
        activity.report("Step 2")
        terminal.wait_for("Step 2")
    assert f"{WIPE_LINE}{message}\n" in terminal.getvalue()
    assert terminal.getvalue().endswith(WIPE_LINE)
    assert sys.stderr is terminal


def test_an_interruption_wipes_the_line(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    with pytest.raises(KeyboardInterrupt), Progress(delay=0):
        activity.report("Step 1")
        terminal.wait_for("Step 1")
        raise KeyboardInterrupt
    assert terminal.getvalue().endswith(WIPE_LINE)


def test_short_work_leaves_only_its_messages(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    with Progress(delay=3600):
        activity.report("Step 1")
        print("one\ntwo", end="", file=sys.stderr)
    assert terminal.getvalue() == "one\ntwo\n"


def test_without_a_terminal_nothing_is_started(capsys):
    threads, stderr = threading.active_count(), sys.stderr
    with Progress(delay=3600):
        activity.report("Step 1")
        assert (threading.active_count(), sys.stderr) == (threads, stderr)
    assert capsys.readouterr().err == ""


@pytest.fixture
def shown():
    texts = []
    with activity.reported_to(texts.append):
        yield texts


@pytest.mark.parametrize("command", ["run", "check", "translate"])
def test_each_step_is_named(command, shown, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.sas").write_text("data a; x = 1; run;\nproc print data=a; run;")
    assert main([command, "p.sas"]) == 0
    assert shown[1:3] == ["Step 1: data a (p.sas:1)", "Step 2: proc print (p.sas:2)"]


@pytest.mark.parametrize("command", [["square"], ["emit", "square"]])
def test_each_model_is_named(command, shown):
    assert main([*command, str(datasets.path("danish")), "--models", "S,QS"]) == 0
    assert shown[1:3] == ["Model 1 of 2: S", "Model 2 of 2: QS"]
    assert shown[-1] == ""


def test_each_claim_is_counted(shown, tmp_path):
    claim = f"[[claim]]\ntable = '{datasets.path('danish')}'\nmodel = 'QS'\ndf = 6\n"
    (tmp_path / "claims.toml").write_text(claim * 2)
    assert main(["verify", str(tmp_path / "claims.toml")]) == 0
    assert {"Claim 1 of 2", "Claim 2 of 2"} <= set(shown)


def test_the_line_is_wiped_before_the_result_is_printed(terminal, monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(sys, "stdout", terminal)
    with Progress(delay=0):
        activity.report("Step 1")
        terminal.wait_for("Step 1")
        write_result("result\n", None)
    assert terminal.getvalue().endswith(f"{WIPE_LINE}result\n")
