"""How much more two cores allocate and free than one, by the host's clock."""

import re
from statistics import median

from runner import Build


def scaling_figures(options):
    build = Build(options.build_dir, options.board, CPUS=2)
    output = build.make("qemu", APP="tests/bench/scaling", QEMU_FLAGS="-accel tcg,thread=multi")
    rounds = re.findall(r"^round (\d+) (\d+)$", output, re.MULTILINE)
    yield "malloc_scaling", median(2 * int(one) / int(two) for one, two in rounds)
