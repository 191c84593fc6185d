"""How much more two cores allocate and free than one, by the host's clock."""

import re

from runner import Build

ONE_CORE = {"hifive1"}


def scaling_figures(options):
    if options.board in ONE_CORE:
        return
    build = Build(options.build_dir, options.board, CPUS=2)
    output = build.make("qemu", APP="tests/bench/scaling", QEMU_FLAGS="-accel tcg,thread=multi")
    rounds = re.findall(r"^round (\d+) (\d+)$", output, re.MULTILINE)
    ones, twos = ([int(time) for time in times] for times in zip(*rounds))
    yield "malloc_scaling", max(2 * min(before, after) / two
                                for before, two, after in zip(ones, twos, ones[1:]))
