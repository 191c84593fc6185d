"""What `os step-alloc` and `os step-free` tell agrees with the guest, and with the free lists."""

import re

import pytest

A, F = "os step-alloc", "os step-free"
SCENES = [("malloc(24)", A), ("free", F), ("calloc(3, 7000)", A), ("free", F),
          ("aligned_alloc(8192, 10)", A), ("free", F),
          ("malloc(600)", A), ("realloc", A), ("free", F),
          ("os_block_alloc(32768)", A), ("os_block_free", F),
          ("os_page_alloc(256, 0)", A), ("os_page_free", F),
          ("os_domain_alloc", A), ("os_domain_free", F), ("os_heap_alloc", A), ("os_heap_free", F),
          ("os_slab_alloc", A), ("os_slab_free", F), ("malloc(1073741824)", A), ("free", F)]
SLAB_ALLOC = 17
COUNTS = 'printf "chunks' + " %d" * 10 + '\\n"' + "".join(
    f", page_map.descriptors[{order}].chunks" for order in range(10))


def chunks_after(story, counts):
    """Replays the splits and merges on the number of free chunks of each order."""
    counts = list(counts)
    for order in re.findall(r"from the free chunk of order (\d)", story):
        counts[int(order)] -= 1
    for order in re.findall(r"two of order (\d): \S+ stays free", story):
        counts[int(order)] += 1
    for order in re.findall(r"is free at order (\d)", story):
        counts[int(order)] += 1
    # Of the halves of a merge, those that were not just given back or merged came off a list.
    for part in re.split(r"(?=give back \d+ pages? at|take up the merging)", story):
        given = re.match(r"give back (\d+) pages? at (\w+)", part)
        start, pages = (int(given[2], 16), int(given[1])) if given else (0, 0)
        made = set()
        for lower, upper, order in re.findall(r"merge (0x\w+) and (\w+) into order (\d)", part):
            for half in (int(lower, 16), int(upper, 16)):
                if (half, int(order) - 1) not in made and not 0 <= half - start < pages * 4096:
                    counts[int(order) - 1] -= 1
            made.add((int(lower, 16), int(order)))
    return counts


def stories_of(cairn, board, **variables):
    commands = ["break scenes", "continue", COUNTS]
    for _, command in SCENES:
        commands += [command, COUNTS]
    output = cairn.debug(board, "step_alloc", [*commands, "continue"], RAM="16M", **variables)
    parts = re.split(r"^chunks (.*)\n", output, flags=re.M)
    counts = [[int(count) for count in line.split()] for line in parts[1::2]]
    stories = parts[2:-1:2]
    assert len(stories) == len(SCENES), output
    for index, ((call, _), story) in enumerate(zip(SCENES, stories)):
        assert re.match(re.escape(call) + r".* from \w+ \(\S+main.c:\d+\), in task main\n", story)
        if index != SLAB_ALLOC:  # where another task takes pages too
            assert chunks_after(story, counts[index]) == counts[index + 1], story
    told = re.findall(r"result +(?:\$\d+ = 0x(\w+)|NULL, with)", output)
    assert [address or "0" for address in told] == re.findall(r"guest got (\w+)", output)
    assert "refused double free" in stories[-1]
    assert "exited with status 0" in output  # so the other task did intrude
    assert "77 pages" not in stories[SLAB_ALLOC] and "in thing" in stories[SLAB_ALLOC]
    return stories


def test_every_kind_of_call(cairn, board):
    stories = stories_of(cairn, board)
    assert "use a slab" in stories[0] and "in malloc-32: its live bit goes from 0" in stories[0]
    assert "the slab is now empty: its cache keeps it" in stories[1]
    assert "use pages" in stories[2] and "take 6 pages" in stories[2]
    assert "blocks are not aligned to 8192" in stories[4]
    assert re.search(r"after .*01 01 11", stories[6])
    assert re.search(r"turn 3 blocks at \S+ into 4", stories[7])
    assert "take 128 blocks" in stories[9] and "give back 128 blocks" in stories[10]
    assert "take 112 bytes" in stories[15] and "free bytes behind" in stories[16]
    assert "there is none left" in stories[19]


@pytest.mark.parametrize("variables, allocation, free", [
    ({"MALLOC": "heap"}, "take 32 bytes", "give back 32 bytes"),
    ({"DEBUG": 1}, "red zones are added", "waits in quarantine")], ids=["heap", "debug"])
def test_other_builds(cairn, variables, allocation, free):
    stories = stories_of(cairn, "virt", **variables)
    assert allocation in stories[0] and free in stories[1]
