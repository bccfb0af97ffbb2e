"""Shortcuts for large data give what the plain way gives, and a small run stays light."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from sasbridge.data.ordering import factorize

DANISH = Path(__file__).parents[2] / "examples" / "danish.sas"


@pytest.mark.parametrize(
    "choices",
    [
        [1, 2, 3],
        [-7, -0.0, 0, 900],
        [5],
        [1, 2, 2.5],
        [1e-20, -1, 0],
        [2.0**53, 2.0**53 + 2, 2.0**53 - 1],
        [-1e308, 1e308],
        [np.inf],
        [0, 1, np.inf],
    ],
)
def test_counting_levels_agrees_with_numpy(choices):
    values = np.random.default_rng(1).choice(np.array(choices, np.float64), 2000)
    distinct, places = np.unique(values, return_inverse=True)
    codes, found = factorize(values)
    assert (codes.tolist(), found.tolist()) == (places.tolist(), distinct.tolist())
    codes, found = factorize(np.append(values, np.nan))
    assert (codes.tolist(), found[1:].tolist()) == ([*(places + 1), 0], distinct.tolist())


def test_a_small_run_loads_no_heavy_library():
    code = (
        "import sys; from sasbridge.cli import main; main(['run', sys.argv[1]]);"
        "print(*sys.modules, file=sys.stderr)"
    )
    for _ in range(2):  # the first run may have to fill the parsers' cache
        done = subprocess.run([sys.executable, "-c", code, DANISH], capture_output=True, text=True)
    heavy = {"jinja2", "lark", "matplotlib", "pandas", "pyarrow", "rich", "scipy", "statsmodels"}
    assert "654.2073" in done.stdout  # Lawal and Sundheim, Table 2
    assert "numpy" in done.stderr.split()
    assert not heavy & set(done.stderr.split())
