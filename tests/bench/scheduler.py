"""What each kernel operation costs, in instructions."""

import re

from runner import Build


def kernel_figures(options):
    output = Build(options.build_dir, options.board).boot("tests/bench/kernel")
    for name, value in re.findall(r"^([a-z_0-9]+) (\d+\.\d)$", output, re.MULTILINE):
        yield name, float(value)
