"""Fits whose maximum lies at the edge of the mean's range, against a constrained optimiser."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import xlogy

import sasbridge


def kernel(model, y, eta):
    if "d=p" in model:
        return xlogy(y, np.maximum(eta, 1e-300)).sum() - eta.sum()
    mu = np.clip(np.exp(eta) if "log" in model else eta, 1e-300, 1 - 1e-16)
    return (xlogy(y, mu) + xlogy(1 - y, 1 - mu)).sum()


def slope(model, y, eta):
    """Of the kernel. Finite differences would straddle the edge and stop the optimiser short."""
    if "d=p" in model:
        return y / np.maximum(eta, 1e-12) - 1
    mu = np.clip(np.exp(eta) if "log" in model else eta, 1e-12, 1 - 1e-12)
    return (y / mu - (1 - y) / (1 - mu)) * (mu if "log" in model else 1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("model", "low", "high", "start"),
    [("d=p link=id", 0, 1e3, 1), ("d=b link=id", 0, 1, 0.5), ("d=b link=log", -1e3, 0, -1)],
)
def test_the_constrained_maximum_is_reached(model, low, high, start, seed):
    rng = np.random.default_rng(seed)
    x = np.column_stack([np.ones(40), rng.uniform(size=(40, 2))])
    chance = x[:, 1] ** 2
    y = rng.poisson(6 * chance**2) if "d=p" in model else rng.binomial(1, chance)
    data = {"d": pd.DataFrame({"y": y, "a": x[:, 1], "b": x[:, 2]})}
    result = sasbridge.run(f"proc genmod data=d descending; model y = a b / {model};", data=data)
    inside = {"type": "ineq", "fun": lambda b: np.append(x @ b - low, high - x @ b)}
    best = minimize(
        lambda b: -kernel(model, y, x @ b),
        [start, 0, 0],
        jac=lambda b: -slope(model, y, x @ b) @ x,
        constraints=inside,
        tol=1e-12,
    )
    beta = result.tables["ParameterEstimates"]["Estimate"][:3].to_numpy()
    assert beta == pytest.approx(best.x, abs=1e-4)
    assert ("at a limit of its range" in result.log) == (inside["fun"](best.x).min() < 1e-6)
