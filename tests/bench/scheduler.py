"""What each kernel operation costs, in instructions."""

from runner import Build, figures_in


def kernel_figures(options):
    build = Build(options.build_dir, options.board)
    return figures_in(build.boot("tests/bench/kernel") + build.boot("tests/bench/syscall"))
