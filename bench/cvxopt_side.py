"""CVXOPT's side of `ballast bench --sides cvxopt`.

Arguments: "qp", and the numbers of rows and variables. Standard input, as little-endian
float64: the rows, G, c, the lower sides of the rows and the variables, and their upper
sides. Standard output: JSON with the median seconds of some calls of solvers.qp on dense
matrices, and the least value, which is huge if CVXOPT does not claim to have found it.
"""

import ctypes
import json
import statistics
import sys
import time

import cvxopt
import numpy as np
from cvxopt import solvers


def version():
    try:
        with open("/proc/self/maps") as maps:
            path = next(line.split()[-1] for line in maps if "libopenblas" in line)
        core = ctypes.CDLL(path).openblas_get_corename
    except (OSError, StopIteration, AttributeError):
        return cvxopt.__version__
    core.restype = ctypes.c_char_p
    return f"{cvxopt.__version__}, on OpenBLAS's {core().decode()} kernels"


def operands(m, n):
    data = np.frombuffer(sys.stdin.buffer.read(), "<f8")
    rows, g, c, lower, upper = np.split(data, np.cumsum([m * n, n * n, n, m + n]))
    rows = np.vstack([rows.reshape(m, n), np.eye(n)])
    equal = lower == upper
    above, below = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    inequalities = np.vstack([rows[above], -rows[below]]), np.concatenate([upper[above], -lower[below]])
    arrays = g.reshape(n, n), c, *inequalities, rows[equal], upper[equal]
    return [cvxopt.matrix(a) if a.size else None for a in arrays]


def solve(problem):
    try:
        result = solvers.qp(*problem, options={"show_progress": False})
    except (ValueError, ArithmeticError):
        return -sys.float_info.max
    return result["primal objective"] if result["status"] == "optimal" else -sys.float_info.max


def main(m, n):
    problem, seconds = operands(m, n), []
    while len(seconds) < 2 and sum(seconds) < 1 or sum(seconds) < 0.1:
        start = time.perf_counter()
        value = solve(problem)
        seconds.append(time.perf_counter() - start)
    json.dump({"seconds": statistics.median_low(seconds), "answer": [value]}, sys.stdout)


if sys.argv[1] == "version":
    print(version())
else:
    main(int(sys.argv[2]), int(sys.argv[3]))
