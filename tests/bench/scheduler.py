"""What each kernel operation costs, in instructions."""

import re

from runner import Build


def kernel_figures(options):
    build = Build(options.build_dir, options.board)
    output = build.boot("tests/bench/kernel") + build.boot("tests/bench/syscall")
    for name, value in re.findall(r"^([a-z_0-9]+) (\d+\.\d)$", output, re.MULTILINE):
        yield name, float(value)
