"""The GDB extension's memory commands against what the guest says, and `os check` on damage."""

import re
from pathlib import Path

import pytest

APP = "gdb_memory"
BUILDS = {"default": {}, "debug": {"DEBUG": 1}, "heap": {"MALLOC": "heap"}}
LAYERS = {"1": "slab", "2": "block", "3": "page", "4": "heap"}


def ask(cairn, board, steps, tmp_path, **variables):
    """Each step is commands, one a line. Returns what the guest said, and each step's output."""
    script = tmp_path / "steps.py"
    script.write_text(f"""
for step in {steps!r}:
    print("@@@")
    for line in step.splitlines():
        try:
            gdb.execute(line)
        except gdb.error as error:
            print("error:", error)
print("@@@")
""")
    output = cairn.debug(board, APP, ["break ready", "continue", f"source {script}"], **variables)
    assert "Python Exception" not in output and "Error occurred in Python" not in output, output
    guest, *answers, _ = output.split("@@@\n")
    return guest, dict(zip(steps, answers, strict=True))


def said(guest, topic):
    return [line.split() for line in re.findall(rf"^{topic}: (.*)", guest, re.M)]


def rows(answer):
    return [line.split() for line in answer.splitlines()[1:]]


def check_tables(guest, answers, build):
    assert said(guest, "check") == [["sound"]]
    assert answers["os check"].endswith("Nothing is broken.\n"), answers["os check"]
    assert rows(answers["os mem"])[1:3] == said(guest, "mem")
    if build != "debug":  # where the guest leaves the quarantine out
        assert rows(answers["os mem"])[-1] == ["malloc", "byte", *said(guest, "malloc")[0]]
    assert [row[:3] for row in rows(answers["os pages"])[:-1]] == said(guest, "pages")
    assert rows(answers["os slabs"]) == said(guest, "slabs")
    assert rows(answers["os domains"].replace("any", "-1")) == said(guest, "domains")
    flags = re.findall(r"^0x(\w+)  ((?:[01]{2} ?){16})", answers["os blocks"], re.M)
    assert flags and said(guest, "flags") == [
        [address, f"{int(''.join(reversed(pairs.split())), 2):x}"] for address, pairs in flags]


def check_leaks(guest, leaks, build):
    assert re.search(r"^ *12288 +1 +12288 +page +os_page_alloc ", leaks, re.M)
    assert re.search(r" block +task sleeper ", leaks)
    if build == "debug":
        sizes = [int(size) for size, in said(guest, "record")]
        assert f"{len(sizes)} live allocations from malloc and slab caches, {sum(sizes)} " in leaks
        source = Path(f"tests/system/apps/{APP}/main.c").read_text()
        line = source[:source.index("/* the leak */")].count("\n") + 1
        assert re.search(rf"^ *{5 * 7777} +5 +allocate \(\S*main.c:{line}\)", leaks, re.M)
    else:
        header = 8 if build == "heap" else 0
        groups = re.findall(r"^ *(\d+) +(\d+) +\d+ +\w+ +malloc ", leaks, re.M)
        assert (sum(int(size) + header * int(count) for size, count in groups)
                == int(said(guest, "malloc")[0][0]))
        assert "DEBUG=1 adds" in leaks


PLACES = {
    "os whatis blocks + 300": "block: 300 bytes into a live allocation of 1536 .* os_block_alloc",
    "os whatis long_blocks + 10000": "block: 10000 bytes into a live allocation of 20224 bytes",
    "os whatis pages + 5000": "page: 5000 bytes into a live allocation of 12288 .* os_page_alloc",
    "os whatis object": "slab: the start of a live object of 48 bytes .* cache widgets",
    "os whatis in_heap": "heap: the start of a live block of 104 .* a heap in domain video",
    "os whatis $sp": "stack: of task main.*\n  image: section .stacks",
    "os whatis sleeper->stack_top - 8": "stack: of task sleeper.*\n  block: .* owner task sleeper",
    "os whatis sleeper": "the control block of task sleeper",
    "os whatis cpus[0].irq_stack_top - 8": "the interrupt stack of CPU 0, 8 bytes below",
    "os whatis &_main_stack_guard": "the guard page below the stack of task main",
    "os whatis main": "image: section .text, main",
    "os whatis &leaked[1]": r"image: section .bss, leaked\+[48]",
    "os whatis page_map.descriptors": "reserved, for the page map",
    "os whatis (page_map.banks[0].first_frame + page_map.banks[0].count / 2) * 4096": "page: free",
    "os whatis freed": "a free (object|block)|24 freed bytes",
    "os whatis 0": "not in RAM",
    "os whatis": "error: os whatis: needs an address",
    "os whatis nonsense": 'error: os whatis: No symbol "nonsense"',
    "os blocks blocks + 1280": r"(?s)\^\^.* is in an allocation of 6 blocks \(1536 bytes\)",
    "os blocks pages": "error: os blocks: .* is not in the block layer",
    "os mem 1": "error: os mem: takes no argument",
}

MAP = "page_map.descriptors"
PAGE = "page_map.banks[0].pages[(unsigned long){} / 4096 - page_map.banks[0].first_frame]".format
SLAB = "((struct slab *)cache.partial.next)"
TAG = "((struct heap_tag *){} - 1)".format

# What is overwritten, with what, and the line that `os check` must end on.
DAMAGE = [
    (f"{MAP}[9].next", "0x7ffffff0", "pages .* order 9 leads out of the map"),
    (f"{MAP}[{MAP}[9].next / 16].next", f"{MAP}[9].next", "pages .* order 9 has a cycle"),
    (f"{PAGE('pages')}.count", "0", "pages .* impossible length"),
    (f"{PAGE('(pages + 4096)')}.state", "2", "pages .* overlap"),
    ("page_counts.used", "1", "pages .* counters"),
    (f"{PAGE('blocks')}.flags", "0xaaaaaaaa", "blocks .* does not end in 11"),
    ("block_layer.gaps[3].next", "16", "blocks .* gaps of 3 blocks has a wild pointer, 0x10"),
    ("block_layer.used", "1", "blocks .* counters"),
    (f"{SLAB}->cache", "0", "slabs .* header of a slab"),
    (f"{SLAB}->link.next", "cache.partial.next", "slabs .* of cache widgets has a cycle"),
    ("cache.used", "7", "slabs .* counters of cache widgets"),
    ("audio.used", "4", "domains .* counters of domain audio"),
    ("video.all.next", "&audio.all", "domains .* list of domains has a cycle"),
    ("locker->all.next", "&sleeper->all", "tasks .* list of tasks has a cycle"),
    ("locker->self", "0", "tasks .* control block of task locker"),
    ("*sleeper->stack_bottom", "0", "stacks .* canary of task sleeper"),
    ("cpus[0].current->lower", "cpus[0].current", "ready queue .* has a cycle"),
    ("cpus[0].current->lower", "0", "ready queue .* task idle is missing"),
    ("waiters[1]->next", "waiters[1]", "wait queues .* of task first has a cycle"),
    ("sem.waiters.first", "4", "wait queues .* wild pointer, 0x4"),
    ("mutex.next_held", "&mutex", "mutexes .* of task main has a cycle"),
    ("cpus[0].current->held", "0", "mutexes .* task main has priority 21, but is due 16"),
    ("sleeper->timeout.link.next", "8", "time-outs .* wild pointer, 0x8"),
    ("sleeper->timeout.deadline", "1", "time-outs .* deadline does not belong"),
]
DAMAGE_OF_BUILD = {
    "default": [],
    "debug": [("small[24]", "0", "allocations .* write past the end"),
              ("small[-1]", "0", "allocations .* write before the start"),
              ("freed[3]", "0", "allocations .* write after free")],
    "heap": [(f"{TAG('medium')}->word", "0", "heap .* header of a heap block"),
             ("*(char **)freed", "freed - 8", "heap .* free list .* has a cycle")],
}


def damage_step(place, value):
    return (f"set $place = &{place}\nset $old = *$place\nset *$place = {value}\nos check\n"
            "set *$place = $old")


@pytest.mark.parametrize("build", BUILDS)
def test_memory_commands_agree_with_the_guest(cairn, board, build, tmp_path):
    tables = [f"os {name}" for name in "mem pages blocks slabs domains leaks check".split()]
    mallocs = [f"os whatis {name}" for name in ("small", "medium", "large")]
    guest, answers = ask(cairn, board, [*tables, *mallocs, *PLACES], tmp_path, **BUILDS[build])
    check_tables(guest, answers, build)
    check_leaks(guest, answers["os leaks"], build)
    for step, size, layer in zip(mallocs, *said(guest, "sizes"), *said(guest, "layers")):
        assert re.search(rf"{LAYERS[layer]}: .* a live .* owner malloc", answers[step])
        assert re.search(rf"the start of (a live \w+ of {size}|{size} live) bytes", answers[step])
    for step, expected in PLACES.items():
        assert re.search(expected, answers[step]), f"{step}\n{answers[step]}"


@pytest.mark.parametrize("build", BUILDS)
def test_os_check_names_what_is_broken(cairn, board, build, tmp_path):
    cases = {damage_step(place, value): expected
             for place, value, expected in DAMAGE_OF_BUILD[build] or DAMAGE}
    _, answers = ask(cairn, board, [*cases, "os check"], tmp_path, **BUILDS[build])
    for step, expected in cases.items():
        last = answers[step].splitlines()[-1]
        assert "BROKEN" in last and re.match(expected, last), f"{step}\n{answers[step]}"
    assert answers["os check"].endswith("Nothing is broken.\n")


def test_an_image_without_malloc_slabs_or_domains(cairn, board):
    commands = [f"os {name}" for name in "mem pages blocks slabs domains leaks check".split()]
    output = cairn.debug(board, "user/examples/priority_inversion", [*commands, "os whatis $sp"])
    for expected in ("LAYER ", "pages free", "0 blocks used", "No slab cache is in use.",
                     "There are no domains.", "0 live allocations", "Nothing is broken.",
                     "stack: of task main"):
        assert expected in output, output


def test_the_caches_of_several_cpus(cairn, board, tmp_path):
    tables = [f"os {name}" for name in "mem pages blocks slabs domains leaks check".split()]
    cached = "'cpu_cache.c'::cpu_caches"
    # The guest is not pinned, so any CPU may have the objects of this size.
    find = f"""python bins = (gdb.parse_and_eval(f"&{cached}[{{n}}].bins[1]") for n in range(4))
python gdb.set_convenience_variable("bin", next(each for each in bins if each["count"]))
os whatis $bin->objects[0]"""
    damage = {damage_step("$bin->objects[0]", "small"): "holds what is not a free object",
              damage_step("$bin->count", "0"): "nor in a CPU's cache",
              damage_step("$bin->count", "1000"): "cache was overwritten"}
    guest, answers = ask(cairn, board, [*tables, find, *damage], tmp_path, CPUS=4)
    check_tables(guest, answers, "default")
    check_leaks(guest, answers["os leaks"], "default")
    assert re.search(r"a free object of 32 bytes .* in the cache of CPU \d", answers[find])
    for step, expected in damage.items():
        assert re.search(f"slabs +BROKEN: .*{expected}", answers[step]), answers[step]
