"""What each kernel operation costs, in instructions."""

from runner import Build, figures_in

SLEEPER_COUNTS = (10, 1000)

# Nanoseconds from one deadline to the next. An instruction takes one.
SPACINGS = {"together": 0, "close": 100, "spread": 20011}


def kernel_figures(options):
    build = Build(options.build_dir, options.board)
    return figures_in(build.boot("tests/bench/kernel") + build.boot("tests/bench/syscall"))


def stall_figures(options):
    build = Build(options.build_dir, options.board)
    app = "tests/bench/sleepers"
    for count in SLEEPER_COUNTS:
        runs = {name: dict(figures_in(build.boot(app, SLEEPERS=count, APART=apart)))
                for name, apart in SPACINGS.items()}
        yield f"stall_{count}_asleep", max(run["asleep"] for run in runs.values())
        for name, run in runs.items():
            yield f"stall_{count}_{name}", run["waking"]
