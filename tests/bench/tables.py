"""Sets figures beside the peers', as Markdown that also reads well on a terminal."""

from statistics import geometric_mean

import peers

MALLOCS = {"slab": "`malloc`", "heap": "`MALLOC=heap`"}
ALLOCATION_ROWS = {
    "mean": "mean `malloc` + mean `free`",
    "malloc_max": "worst `malloc`",
    "free_max": "worst `free`",
    "footprint": "least memory over peak live bytes",
}


def number(value):
    return f"{round(value, 3 if value < 10 else 1):.10g}"


def markdown(head, rows):
    """Empty if there are no rows."""
    if not rows:
        return ""
    cells = [[cell if isinstance(cell, str) else number(cell) for cell in row]
             for row in (head, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    return "".join("| " + " | ".join(map(str.ljust, row, widths)) + " |\n" for row in cells)


def kernel(figures):
    rows = [[name, figures[name], *others, figures[name] / min(others)]
            for name, others in peers.WORKLOADS.items() if name in figures]
    if rows:
        rows.append(["geometric mean", "", "", "", geometric_mean(row[-1] for row in rows)])
    return markdown(["Instructions", "Cairn", *peers.KERNELS, "Cairn / best peer"],
                    [[*row[:-1], f"{row[-1]:.2f}"] for row in rows])


def sizes(figures):
    return markdown(["Bytes", "Cairn", *peers.KERNELS],
                    [[name, figures[name], *peers.SIZES.get(name, ("", ""))]
                     for name in figures if name.endswith("_bytes")])


def masked(figures):
    return markdown(["Longest masked", "Instructions"],
                    [[name, figures[name]] for name in figures if name.startswith("masked_")])


def stalls(figures):
    return markdown(["Longest stall", "Cairn", *peers.KERNELS],
                    [[name, figures[name],
                      *(peers.STALL if name == "stall_1000_asleep" else ("", ""))]
                     for name in figures if name.startswith("stall_")])


def measured_mallocs(figures, suffix=""):
    return {prefix + suffix: title for prefix, title in MALLOCS.items()
            if f"{prefix}{suffix}_mean" in figures}


def allocators(figures, suffix="", others=peers.ALLOCATORS):
    ours = measured_mallocs(figures, suffix)
    rows = [[title, *(figures[f"{prefix}_{name}"] for prefix in ours),
             *peers.ALLOCATION[name][:len(others)]] for name, title in ALLOCATION_ROWS.items()]
    head = "Ten times as many live" if suffix else "Over all traces"
    return markdown([head, *ours.values(), *others], rows if ours else [])


def tenfold(figures):
    return allocators(figures, "_x10", ())


def traces(figures):
    ours = measured_mallocs(figures)
    rows = []
    for trace, others in peers.TRACES.items():
        costs = [[figures.get(f"{prefix}_{trace}_{name}")
                  for name in ("malloc_mean", "free_mean", "footprint")] for prefix in ours]
        if costs and None not in costs[0]:
            rows.append([trace, *("{:.0f} + {:.0f}; {:.3f}".format(*cost)
                                  for cost in (*costs, *others))])
    return markdown(["Trace", *ours.values(), *peers.ALLOCATORS], rows)


def scaling(figures):
    rows = [[name, f"{figures[name]:.2f}"] for name in figures if name == "malloc_scaling"]
    return markdown(["Two cores over one", "Throughput"], rows)


def boards(figures_by_board):
    """The kernel's figures on the boards that the peers did not run on."""
    others = ("virt", "rpi4")
    return markdown(["Instructions", *(f"`{board}`" for board in others)],
                    [[name, *(figures_by_board[board][name] for board in others)]
                     for name in (*peers.WORKLOADS, "syscall")])


def beside_peers(figures):
    parts = [table(figures) for table in (kernel, sizes, stalls, allocators)]
    return "\n".join(filter(None, parts))
