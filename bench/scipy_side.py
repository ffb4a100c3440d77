"""SciPy's side of `ballast bench --sides scipy`.

Arguments: a problem, and the rows and columns of its matrix. Standard input: that
matrix by rows and then the problem's vectors, as little-endian float64. Standard
output: JSON with the seconds of the faster of two solves, less the time in the
problem's own functions, and the answer.
"""

import json
import sys
import time
from functools import partial

import numpy as np
import scipy
from scipy.optimize import least_squares, minimize
from scipy.optimize._trustregion_exact import IterativeSubproblem
from scipy.special import expit

left_out = []


def untimed(function):
    def call(x):
        start = time.perf_counter()
        try:
            return function(x)
        finally:
            left_out.append(time.perf_counter() - start)

    return call


def subproblem(h, g, **tolerances):
    model = IterativeSubproblem(np.zeros_like(g), lambda _: 0.0, lambda _: g, lambda _: h, **tolerances)
    step, _ = model.solve(1.0)
    return [g @ step + step @ (h @ step) / 2, model.lambda_current]


class Reached(Exception):
    """Ends a minimisation at the point that it carries."""


def logistic(a, tolerance):
    @untimed
    def value(x):
        return np.logaddexp(0, -(a @ x)).sum() + x @ x / 2

    def gradient(x):
        return x - expit(-(a @ x)) @ a

    @untimed
    def hessian(x):
        weighted = a * (0.5 / np.cosh(a @ x / 2))[:, None]
        return weighted.T @ weighted + np.eye(len(x))

    # SciPy's own test is on the 2-norm, which is stricter than that of the other sides.
    @untimed
    def test(x):
        if np.abs(gradient(x)).max() <= tolerance[0]:
            raise Reached(x)

    try:
        result = minimize(
            value,
            np.zeros(a.shape[1]),
            method="trust-exact",
            jac=untimed(gradient),
            hess=hessian,
            callback=test,
            options={"gtol": 0},
        )
    except Reached as end:
        return [value(end.args[0])]
    sys.exit("trust-exact ends above the gradient norm: " + result.message)


def fit(a, rest, method):
    y, tolerance = rest[:-1], rest[-1]
    residuals = untimed(lambda x: np.exp(a @ x) - y)

    # The methods' own tests differ from each other, so they are set too fine to end the run.
    @untimed
    def jacobian(x):
        model = np.exp(a @ x)
        if np.abs((model * (model - y)) @ a).max() <= tolerance:
            raise Reached(x.copy())
        return model[:, None] * a

    try:
        result = least_squares(
            residuals, np.zeros(a.shape[1]), jacobian, method=method, ftol=1e-15, xtol=1e-15, gtol=1e-15
        )
    except Reached as end:
        return [np.sum(residuals(end.args[0]) ** 2)]
    sys.exit("least_squares ends above the gradient norm: " + result.message)


def main(problem, rows, cols):
    data = np.frombuffer(sys.stdin.buffer.read(), "<f8").copy()
    matrix, rest = data[: rows * cols].reshape(rows, cols), data[rows * cols :]
    seconds = []
    for _ in range(2):
        left_out.clear()
        start = time.perf_counter()
        answer = problem(matrix, rest)
        seconds.append(time.perf_counter() - start - sum(left_out))
    json.dump({"seconds": min(seconds), "answer": [float(x) for x in answer]}, sys.stdout)


if sys.argv[1] == "version":
    print(scipy.__version__)
else:
    problems = {
        "subproblem": partial(subproblem, k_easy=1e-10, k_hard=1e-10),
        "rough-subproblem": subproblem,
        "logistic": logistic,
        "fit-trf": partial(fit, method="trf"),
        "fit-lm": partial(fit, method="lm"),
    }
    main(problems[sys.argv[1]], int(sys.argv[2]), int(sys.argv[3]))
