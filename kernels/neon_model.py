#!/usr/bin/env python3
"""Model the inner loops of the NEON tile and matrix-vector kernels on Neoverse cores.

Run it from anywhere in the module, on any architecture. It needs Go, and llvm-mca and
llvm-objdump 19 (Debian's llvm-19); LLVM_SUFFIX, by default -19, ends their names.

It builds the kernels for arm64, cuts each loop out of the machine code, and prints the cycles
that llvm-mca gives for one pass. Beside them is the share of the nearer of two limits: the time
that the loop's arithmetic would take alone (F), or its loads and stores (L), in the same model.
The model assumes that every load hits the L1 cache and that no branch is mispredicted or skips
anything. So the figures are ceilings, and no measurement.
"""

import os
import re
import subprocess
import tempfile

CORES = ["n1", "n2", "v1", "v2"]
PASSES = 500
SUFFIX = os.environ.get("LLVM_SUFFIX", "-19")

# The inner loops of each kernel, in order. None is one that takes a last few columns.
TILE = ["tile, under 1 panel", "tile, under 2 panels", "tile, under 3 panels", "tile, 1 panel", "tile, 2 panels", "tile, 3 panels"]
DOTS = ["A·x", None, "A·x, last rows", None]
LAST_ROWS = ["A′·x, last 4 rows", None, "A′·x, a last row", None]
SYMV = ["symmetric A·x", None]
KERNELS = {
    "tile": TILE, "tileSingle": TILE,
    "dots": DOTS, "dotsSingle": DOTS,
    "combine": ["A′·x", None, None, *LAST_ROWS], "combineSingle": ["A′·x", None, *LAST_ROWS],
    "symv": SYMV, "symvSingle": SYMV,
}


def run(command, text=None, **options):
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def inner_loops(binary, symbol):
    """Return each loop that has vector arithmetic and counts down to its end, as a list of instructions."""
    listing = run(["llvm-objdump" + SUFFIX, "--no-show-raw-insn", "--disassemble-symbols=" + symbol, binary])
    code = [(int(at, 16), text) for at, text in re.findall(r"(?m)^ +([0-9a-f]+):\s+(.*)$", listing)]
    loops, last_end = [], 0
    for end, text in code:
        branch = re.match(r"b\.(?:ne|ge)\s+0x([0-9a-f]+)", text)
        start = int(branch[1], 16) if branch else end
        if start >= end:
            continue
        body = [re.sub(r"0x[0-9a-f]+ <.*", ".", text) for at, text in code if start <= at <= end]
        if start > last_end and body[-2].startswith("subs") and arithmetic(body):
            loops.append(body)
        last_end = end
    return loops


def arithmetic(body):
    """Count the vector multiply-adds, and the products and sums that take the place of one."""
    return sum(bool(re.match(r"(fmla|fmul|fadd)\s+v", text)) for text in body)


def moves(body):
    """Return the loads and stores, with their pointers held still."""
    return [re.sub(r"\], #.*", "]", text) for text in body if re.match(r"(ld|st)[rp]\s", text)]


def cycles(core, body):
    command = ["llvm-mca" + SUFFIX, "-mtriple=aarch64", "-mcpu=neoverse-" + core, f"-iterations={PASSES}"]
    return int(re.search(r"Total Cycles:\s+(\d+)", run(command, "\n".join(body)))[1]) / PASSES


def peak(core):
    """Return how many independent multiply-adds a core completes in a cycle."""
    body = [f"fmla v{register}.2d, v0.2d, v1.2d" for register in range(8, 32)]
    return round(len(body) / cycles(core, body))


def cell(core, body, most):
    least, limit = max((arithmetic(body) / most, "F"), (cycles(core, moves(body)), "L"))
    taken = cycles(core, body)
    return f"{taken:.1f}; {least / taken:.0%} {limit}"


def row(*cells):
    print("| " + " | ".join(cells) + " |")


def main():
    peaks = {core: peak(core) for core in CORES}
    row("Cycles for a pass; share of the limit", *(core.upper() for core in CORES))
    row(*["---"] * (1 + len(CORES)))
    row("Multiply-adds in a cycle, at most", *(str(peaks[core]) for core in CORES))
    here = os.path.dirname(os.path.abspath(__file__))
    package = run(["go", "list"], cwd=here).strip()
    with tempfile.TemporaryDirectory() as folder:
        binary = os.path.join(folder, "kernels.test")
        run(["go", "test", "-c", "-o", binary], cwd=here, env=dict(os.environ, GOOS="linux", GOARCH="arm64"))
        for kernel, names in KERNELS.items():
            precision = "float32" if kernel.endswith("Single") else "float64"
            for name, body in zip(names, inner_loops(binary, f"{package}.{kernel}NEON.abi0"), strict=True):
                if name:
                    row(f"{name}, {precision}", *(cell(core, body, peaks[core]) for core in CORES))


if __name__ == "__main__":
    main()
