"""SciPy's side of `ballast bench --sides scipy`.

Arguments: a problem, and the rows and columns of its matrix. Standard input: that
matrix by rows and then the problem's vectors, as little-endian float64. Standard
output: JSON with the seconds of the faster of two solves, and the answer.
"""

import json
import sys
import time

import numpy as np
import scipy
from scipy.optimize._trustregion_exact import IterativeSubproblem


def subproblem(h, g):
    model = IterativeSubproblem(
        np.zeros_like(g), lambda _: 0.0, lambda _: g, lambda _: h, k_easy=1e-10, k_hard=1e-10
    )
    step, _ = model.solve(1.0)
    return [g @ step + step @ (h @ step) / 2, model.lambda_current]


def main(problem, rows, cols):
    data = np.frombuffer(sys.stdin.buffer.read(), "<f8").copy()
    matrix, rest = data[: rows * cols].reshape(rows, cols), data[rows * cols :]
    seconds = []
    for _ in range(2):
        start = time.perf_counter()
        answer = problem(matrix, rest)
        seconds.append(time.perf_counter() - start)
    json.dump({"seconds": min(seconds), "answer": [float(x) for x in answer]}, sys.stdout)


if sys.argv[1] == "version":
    print(scipy.__version__)
else:
    main({"subproblem": subproblem}[sys.argv[1]], int(sys.argv[2]), int(sys.argv[3]))
