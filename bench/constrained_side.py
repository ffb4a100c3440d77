"""The peers' side of `ballast bench nlp --sides ipopt,trust-constr`.

Arguments: "ipopt" or "trust-constr", and the numbers of constraints and variables; or
"version" and the peer. Standard input, as little-endian float64: the rows a and b, G, c,
and the lower and upper sides. Standard output: JSON with the seconds of one solve, less the
time in the problem's own functions, and the least value.

IPOPT is called through its C interface, in whichever libipopt the system has.
"""

import ctypes
import ctypes.util
import json
import os
import sys
import time

import numpy as np

left_out = []


def untimed(function):
    def call(*args):
        start = time.perf_counter()
        try:
            return function(*args)
        finally:
            left_out.append(time.perf_counter() - start)

    return call


class Problem:
    def __init__(self, m, n):
        data = np.frombuffer(sys.stdin.buffer.read(), "<f8").copy()
        a, b, g, self.c, self.lower, self.upper = np.split(data, np.cumsum([m * n, m * n, n * n, n, m]))
        self.m, self.n, self.a, self.b, self.g = m, n, a.reshape(m, n), b.reshape(m, n), g.reshape(n, n)

    def value(self, x):
        return x @ (self.g @ x / 2 + self.c + x**3 / 4)

    def gradient(self, x):
        return self.g @ x + self.c + x**3

    def hessian(self, x):
        return self.g + np.diag(3 * x * x)

    def rows(self, x):
        return self.a @ x + (self.b @ x) ** 2 / 4

    def jacobian(self, x):
        return self.a + (self.b @ x / 2)[:, None] * self.b

    def row_hessian(self, _, y):
        return (self.b.T * (y / 2)) @ self.b


def trust_constr(p):
    from scipy.optimize import Bounds, NonlinearConstraint, minimize

    rows = NonlinearConstraint(untimed(p.rows), p.lower, p.upper, untimed(p.jacobian), untimed(p.row_hessian))
    start = time.perf_counter()
    result = minimize(
        untimed(p.value),
        np.zeros(p.n),
        method="trust-constr",
        jac=untimed(p.gradient),
        hess=untimed(p.hessian),
        bounds=Bounds(-np.ones(p.n), np.ones(p.n)),
        constraints=rows,
        options={"sparse_jacobian": False},
    )
    if not result.success:
        sys.exit("trust-constr: " + result.message)
    return time.perf_counter() - start, result.fun


def ipopt_library():
    name = ctypes.util.find_library("ipopt")
    if name is None:
        sys.exit("libipopt is not installed")
    return ctypes.CDLL(name)


def ipopt_callbacks(p):
    """Returns them in the order that CreateIpoptProblem takes."""
    number, numbers, index = ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_int
    indices, data, view = ctypes.POINTER(index), ctypes.c_void_p, np.ctypeslib.as_array
    every, triangle = np.indices((p.m, p.n)).reshape(2, -1), np.tril_indices(p.n)

    def callback(*arguments):
        return lambda function: ctypes.CFUNCTYPE(index, index, numbers, index, *arguments, data)(untimed(function))

    def fill(pointer, values):
        view(pointer, (np.size(values),))[:] = np.ravel(values)
        return 1

    @callback(numbers)
    def value(n, x, _new, out, _data):
        return fill(out, p.value(view(x, (n,))))

    @callback(index, numbers)
    def rows(n, x, _new, _m, out, _data):
        return fill(out, p.rows(view(x, (n,))))

    @callback(numbers)
    def gradient(n, x, _new, out, _data):
        return fill(out, p.gradient(view(x, (n,))))

    @callback(index, index, indices, indices, numbers)
    def jacobian(n, x, _new, _m, _count, i, j, out, _data):
        return fill(out, p.jacobian(view(x, (n,)))) if out else fill(i, every[0]) & fill(j, every[1])

    @callback(number, index, numbers, index, index, indices, indices, numbers)
    def hessian(n, x, _new, weight, m, y, _new_y, _count, i, j, out, _data):
        if not out:
            return fill(i, triangle[0]) & fill(j, triangle[1])
        x = view(x, (n,))
        return fill(out, (weight * p.hessian(x) + p.row_hessian(x, view(y, (m,))))[triangle])

    return value, rows, gradient, jacobian, hessian


def ipopt(p):
    library, callbacks = ipopt_library(), ipopt_callbacks(p)
    vectors = -np.ones(p.n), np.ones(p.n), np.maximum(p.lower, -1e20), p.upper, np.zeros(p.n)
    low, high, lower, upper, x = map(np.ctypeslib.as_ctypes, vectors)
    library.CreateIpoptProblem.restype = ctypes.c_void_p
    entries = p.m * p.n, p.n * (p.n + 1) // 2
    problem = ctypes.c_void_p(library.CreateIpoptProblem(p.n, low, high, p.m, lower, upper, *entries, 0, *callbacks))
    library.AddIpoptIntOption(problem, b"print_level", 0)
    library.AddIpoptStrOption(problem, b"sb", b"yes")
    value, start = ctypes.c_double(), time.perf_counter()
    status = library.IpoptSolve(problem, x, None, ctypes.byref(value), None, None, None, None)
    if status != 0:
        sys.exit(f"IPOPT ends with the status {status}")
    return time.perf_counter() - start, value.value


def version(peer):
    if peer == "trust-constr":
        import scipy

        return "in SciPy " + scipy.__version__
    return "in " + os.path.basename(ipopt_library()._name)


if sys.argv[1] == "version":
    print(version(sys.argv[2]))
else:
    solve = {"ipopt": ipopt, "trust-constr": trust_constr}[sys.argv[1]]
    seconds, least = solve(Problem(int(sys.argv[2]), int(sys.argv[3])))
    json.dump({"seconds": seconds - sum(left_out), "answer": [float(least)]}, sys.stdout)
