"""HiGHS's side of `ballast bench programs`, through SciPy's linprog with the method highs-ipm.

Arguments: the numbers of rows, variables and nonzeros, and the seconds to spend. Standard
input, as little-endian float64: the row, the column and the value of each nonzero, c, the
lower sides of the rows and the variables, and their upper sides. Standard output: JSON with
the status, x, the least seconds of a call of linprog, and the least seconds that such a call
spent in HiGHS itself.
"""

import json
import sys
import time

import numpy as np
import scipy
from scipy import optimize, sparse
from scipy.optimize import _linprog_highs

inside = []


def timed(function):
    def call(*args, **keywords):
        start = time.perf_counter()
        result = function(*args, **keywords)
        inside.append(time.perf_counter() - start)
        return result

    return call


def operands(m, n, entries):
    data = np.frombuffer(sys.stdin.buffer.read(), "<f8")
    i, j, values, c, lower, upper = np.split(data, np.cumsum([entries, entries, entries, n, m + n]))
    rows = sparse.csr_matrix((values, (i.astype(int), j.astype(int))), shape=(m, n))
    bounds = np.column_stack([lower[m:], upper[m:]])
    lower, upper = lower[:m], upper[:m]
    equal = lower == upper
    above, below = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    inequalities = sparse.vstack([rows[above], -rows[below]]), np.concatenate([upper[above], -lower[below]])
    return c, *inequalities, rows[equal], upper[equal], bounds


def main(m, n, entries, span):
    _linprog_highs._highs_wrapper = timed(_linprog_highs._highs_wrapper)
    problem, seconds = operands(m, n, entries), []
    while not seconds or sum(seconds) < span:
        start = time.perf_counter()
        result = optimize.linprog(*problem, method="highs-ipm", options={"time_limit": 60.0})
        seconds.append(time.perf_counter() - start)
    status = {0: "optimal", 2: "infeasible", 3: "unbounded"}.get(result.status, "unsolved")
    x = result.x.tolist() if status == "optimal" else None
    json.dump({"status": status, "x": x, "linprog": min(seconds), "inside": min(inside or seconds)}, sys.stdout)


if sys.argv[1] == "version":
    print("in SciPy", scipy.__version__)
else:
    main(*map(int, sys.argv[1:4]), float(sys.argv[4]))
