"""What other kernels and allocators measure. README.md has their versions and the method."""

KERNELS = ("ThreadX", "FreeRTOS")

# On rv32imac, in machine mode.
WORKLOADS = {
    "yield": (89, 116.6),
    "preempt": (124.6, 190.9),
    "sem": (35, 108),
    "sem_pingpong": (331, 756),
    "mutex": (115, 139),
    "mutex_contended": (962, 1312),
    "queue": (131.5, 185.6),
    "queue_pingpong": (463.5, 899.3),
    "pool": (47, 197),
    "irq_to_task": (184, 243),
    "timeout_10": (381, 823),
    "timeout_1000": (381, 4783),
}

SIZES = {
    "code_bytes": (5352, 5494),
    "task_bytes": (172, 68),
    "sem_bytes": (28, 72),
    "mutex_bytes": (52, 72),
    "queue_bytes": (56, 72),
}

# The longest stall of a running task by the timer, with 1,000 sleepers.
STALL = (44165, 116)

ALLOCATORS = ("TLSF", "o1heap", "heap_4", "picolibc")

# On rv64imac, without Zbb.
ALLOCATION = {
    "mean": (547, 438, 895, 2715),
    "malloc_max": (517, 343, 24810, 25401),
    "free_max": (398, 247, 12410, 33105),
    "footprint": (1.235, 2.025, 1.347, 1.232),
}

# Mean malloc, mean free and footprint.
TRACES = {
    "holes": ((393, 215, 1.674), (296, 145, 2.716), (10469, 6740, 1.841), (10675, 17927, 1.674)),
    "jq": ((376, 207, 1.134), (294, 166, 1.660), (83, 355, 1.247), (216, 980, 1.117)),
    "lua": ((311, 199, 1.270), (298, 162, 2.351), (151, 479, 1.436), (2365, 4009, 1.260)),
    "packets": ((353, 194, 1.172), (275, 112, 1.508), (645, 333, 1.229), (1149, 1047, 1.191)),
    "sqlite": ((316, 178, 1.016), (298, 147, 2.129), (75, 50, 1.094), (225, 83, 1.011)),
}
