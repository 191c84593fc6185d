"""The shell as its user meets it, typed at and piped to, on every board."""

import re

import pytest

from harness import PROMPT

COMMANDS = ("help mem alloc malloc free blocks pages vm slabs domains leaks check ps top "
            "demo run jobs kill disk diskread diskwrite led uptime reboot poweroff").split()
SCREEN_ROWS, SCREEN_COLUMNS = 24, 80


@pytest.fixture
def shell(cairn, board):
    session = cairn.spawn(board)
    session.first_screen = session.wait_for_prompt()
    return session


def answers(cairn, board, script, **variables):
    """Pipes a script that ends without poweroff, and returns (echo, answer) for each line."""
    status, output = cairn.run(board, input=script, **variables)
    assert status == 0, output
    return [tuple(part.split("\n", 1)) for part in output.split(PROMPT)[1:-1]]


def allocate(shell, size, command="alloc"):
    return int(re.match(r"0x[0-9a-f]+", shell.ask(f"{command} {size}"))[0], 16)


def fits_the_screen(text):
    lines = text.splitlines()
    return len(lines) < SCREEN_ROWS and max(map(len, lines)) <= SCREEN_COLUMNS


def pages_drawn(picture):
    rows = re.findall(r"^0x[0-9a-f]+  ([.PBR]+)(?: x(\d+))?", picture, re.MULTILINE)
    return {symbol: sum(row.count(symbol) * int(times or 1) for row, times in rows)
            for symbol in ".PBR"}


def every_screen(shell, command):
    screens = []
    while command:
        screens.append(shell.ask(command))
        assert fits_the_screen(screens[-1]), screens[-1]
        more = re.search(r"^more: (.*)", screens[-1], re.MULTILINE)
        command = more and more[1]
    return screens


def test_first_visit(shell):
    assert "poweroff" in shell.first_screen and "Ctrl-D" in shell.first_screen
    listing = shell.ask("help")
    assert re.findall(r"(?:^  .{12}|,) ([a-z]+)", listing, re.MULTILINE) == COMMANDS
    assert fits_the_screen(listing)
    assert re.fullmatch(r"  alloc SIZE .*\n", shell.ask("help ALLOC"))
    assert re.search(r"main +running +16 ", shell.ask("ps"))
    first, second = (float(shell.ask("uptime").split()[1]) for _ in range(2))
    assert 0 < first <= second
    shell.send("poweroff\r")
    assert shell.wait_for_exit() == 0


def test_alloc_shows_the_flags(cairn, board):
    expected = {"1": "11", "256": "11", "257": "01 11", "513": "01 01 11", "0x200": "01 11",
                "4K": "01 " * 15 + "11", "1m": "01 " * 16 + "... " + "01 " * 15 + "11"}
    results = answers(cairn, board, "".join(f"alloc {size}\n" for size in expected))
    flags = [re.fullmatch(r"0x[0-9a-f]+00: .* flags (.*)\n", answer)[1] for _, answer in results]
    assert flags == list(expected.values())


def test_free_takes_only_what_the_shell_allocated(shell):
    before = shell.ask("mem")
    stack = re.match(r"0x[0-9a-f]+", shell.ask("blocks"))
    first, second, third = (allocate(shell, 513) for _ in range(3))
    assert shell.ask("mem") != before
    assert f"{second:#x} is\n" in shell.ask(f"free {second + 256:#x}")
    for foreign in ["0", "0x1234"] + ([stack[0]] if stack else []):
        assert "not allocated by this shell" in shell.ask(f"free {foreign}")
    for address in second, first, third:
        assert shell.ask(f"FREE {address:#X}") == f"freed 3 blocks at {address:#x}\n"
        assert "already free" in shell.ask(f"free {address:#x}")
    assert shell.ask("mem") == before


def test_malloc_says_which_layer_served(cairn, board):
    expected = {"1": "slab layer", "512": "slab layer, 512 usable",
                "513": "block layer, in 3 blocks, flags 01 01 11", "1M": "page layer, in 256 pages",
                "60M": "page layer, in 15360 pages"}
    script = "slabs\n" + "".join(f"malloc {size}\n" for size in expected) + "slabs\nleaks\ncheck\n"
    _, *results, (_, slabs), (_, leaks), (_, check) = answers(cairn, board, script)
    for (_, answer), layer in zip(results, expected.values(), strict=True):
        assert f" from the {layer}" in answer
    assert re.search(r"^\S+ +512 +1 ", slabs, re.MULTILINE) and fits_the_screen(slabs)
    assert "DEBUG=1" in leaks
    assert check.split() == "pages ok domains ok blocks ok slabs ok malloc ok".split()


def test_free_takes_what_malloc_gave(shell):
    addresses = [allocate(shell, size, "malloc") for size in [24, 513, "100K"] * 15]
    assert "45 allocations" in shell.ask("mem")
    for address in addresses:
        assert f"{address:#x} is\n" in shell.ask(f"free {address + 16:#x}")
        assert re.fullmatch(rf"freed \d+ bytes at {address:#x}\n", shell.ask(f"free {address:#x}"))
        assert "error" in shell.ask(f"free {address:#x}")
    assert re.search(r"malloc: 0 bytes used.* 0 allocations", shell.ask("mem"), re.DOTALL)


def test_leaks_lists_what_is_live(cairn):
    shell = cairn.spawn("virt", DEBUG=1)
    shell.wait_for_prompt()
    assert shell.ask("leaks") == "0 live allocations, 0 bytes\n"
    assert shell.ask("malloc 513").endswith("flags 01 01 11\n")
    freed, *kept = (allocate(shell, size, "malloc") for size in range(1, 21))
    assert "freed 1 byte " in shell.ask(f"free {freed:#x}")
    screens = every_screen(shell, "leaks")
    rows = re.findall(r"^#\d+ +(\S+) +(\d+) bytes from 0x", "".join(screens), re.MULTILINE)
    assert rows[1:] == [(f"{address:#x}", str(size)) for size, address in enumerate(kept, 2)]
    assert "20 live allocations, 722 bytes" in screens[0]


def test_malloc_from_the_heap(cairn):
    (_, served), (_, check) = answers(cairn, "virt32", "malloc 513\ncheck\n", MALLOC="heap")
    assert "from the heap layer" in served and "error" not in check


def test_domains_are_listed_and_checked(cairn, board):
    assert answers(cairn, board, "domains\n")[0][1] == "no domains\n"
    (_, listing), (_, check) = answers(cairn, board, "domains\ncheck\n", app="shell_domains")
    assert [row.split()[1:] for row in listing.splitlines()[1:3]] == [
        "audio 8 2 3 3 3 0 1".split(), "damaged 0 any 1 0 0 0 0".split()]
    assert "error: domains: the counters of a domain do not match the map" in check


def test_top_ranks_the_interval_alone(cairn, board):
    (_, table), = answers(cairn, board, "top 100\n", app="shell_busy", icount=True)
    rows = re.findall(r"^ *\d+ (\w+) +-?\d+ +([\d.]+)%$", table, re.MULTILINE)
    shares = [float(share) for _, share in rows]
    assert [name for name, _ in rows] == ["idle", "worker", "main"] + ["sleeper"] * 13
    assert 24 <= shares[1] <= 27 and 98 <= sum(shares) <= 100.2 and not any(shares[3:])
    assert "23 tasks" in table and "and 7 more" in table and fits_the_screen(table)


def test_top_leaves_a_script_and_memory_alone(cairn, board):
    script = ["mem", "top 50", *(f"# line {number}" for number in range(200)), "mem"]
    results = answers(cairn, board, "\n".join(script))
    assert [echo for echo, _ in results] == script
    assert int(re.match(r"2 tasks over (\d+) ms", results[1][1])[1]) >= 50
    assert results[0] == results[-1]


def test_mistakes_get_a_message_and_change_nothing(cairn, board):
    largest = "0xffffffff" if board == "virt32" else "0xffffffffffffffff"
    mistakes = {
        "frobnicate": "unknown command 'frobnicate'",
        "help me": "unknown command 'me'",
        "alloc": "usage: alloc SIZE",
        "alloc 4 K": "usage: alloc SIZE",
        "poweroff" + " now" * 20: "usage: poweroff",
        "alloc 12x": "bad number '12x'",
        "alloc -1": "bad number '-1'",
        "alloc 0": "at least 1",
        "alloc 1G": "out of memory",
        f"alloc {largest}": "out of memory",
        f"alloc {largest}0": "too large",
        "alloc 17179869184G": "too large",
        "malloc": "usage: malloc SIZE",
        "malloc 0": "at least 1",
        "malloc 1G": "out of memory",
        f"malloc {largest}": "out of memory",
        "top 0": "from 1 to 60000 ms",
        "top 60001": "from 1 to 60000 ms",
        "top fast": "bad number",
        "leaks all": "bad number",
        "pages 0x10": "not an address in RAM",
        "alloc 1" + " " * 5000 + "0": "line too long",
    }
    before, *results, after = answers(cairn, board, "\n".join(["mem", *mistakes, "mem"]))
    assert len(results) == len(mistakes)
    for (_, answer), message in zip(results, mistakes.values()):
        assert message in answer
    assert before == after


def test_a_long_untidy_script_loses_nothing(cairn, board):
    forms = ["alloc {}\n", "  ALLOC   {}  \r\n", "Alloc\t{:#x} # note\r", "alloc {}9\b\n",
             "alloc {}9\x7f\r\n"]
    sizes = range(1, 301)
    script = "\ufeff" + "".join(forms[size % len(forms)].format(size) for size in sizes) + "mem"
    *results, (_, memory) = answers(cairn, board, script)
    assert [int(answer.split()[1]) for _, answer in results] == list(sizes)
    assert len({answer.split()[0] for _, answer in results}) == len(sizes)
    assert f"{len(sizes)} allocations" in memory


def test_editing_and_history(shell):
    assert ": 513 bytes" in shell.ask("lloc 53\x1b[D1\x1b[Ha")
    assert ": 514 bytes" in shell.ask("\x1b[A\x7f4")
    assert ": 513 bytes" in shell.ask("\x1b[A\x1b[A")
    shell.send("poweroff\x03")
    assert shell.wait_for_prompt() == "poweroff^C\n"
    shell.send("\x04")
    assert shell.wait_for_exit() == 0


@pytest.mark.parametrize("icount", [False, True])
def test_demo_interleaves_and_gives_everything_back(cairn, board, icount):
    before, (_, demo), after = answers(cairn, board, "mem\ndemo\nmem\n", icount=icount)
    steps = re.findall(r"^  (\S+) step (\d): \d+ bytes at 0x", demo, re.MULTILINE)
    assert steps == [(f"{kind}-{task}", step)
                     for kind in ("coop", "preempt") for step in "123" for task in "ABC"]
    free = re.search(r"free: +(\d+)", before[1])[1]
    assert f"{free} bytes before, {free} after: unchanged" in demo
    assert before == after
    assert fits_the_screen(demo)


def test_demo_survives_any_lack_of_memory(cairn, board):
    shell = cairn.spawn(board, RAM="16M")
    shell.wait_for_prompt()
    spare = [allocate(shell, "4K") for _ in range(16)]
    for shift in range(23, 7, -1):
        while "error" not in shell.ask(f"alloc {1 << shift}"):
            pass
    outcomes = []
    for address in spare:
        outcomes.append(shell.ask("demo"))
        assert outcomes[-1].endswith("unchanged\n")
        shell.ask(f"free {address:#x}")
    assert "cannot run the tasks" in outcomes[0]


def test_blocks_draws_an_allocation_where_it_is(shell):
    address = allocate(shell, 513)
    picture = shell.ask("blocks")
    drawn = {int(start, 16) + 256 * i: flags
             for start, row in re.findall(r"^(0x[0-9a-f]+)  ([01 ]+)$", picture, re.MULTILINE)
             for i, flags in enumerate(row.split())}
    assert [drawn[address + 256 * i] for i in range(3)] == ["01", "01", "11"]
    assert "00 free, 01 taken, 11 taken and last" in picture


def test_pictures_come_a_screen_at_a_time_and_add_up(cairn, board):
    shell = cairn.spawn(board, RAM="1G" if board == "virt32" else "8G")
    shell.wait_for_prompt()
    assert len(every_screen(shell, "pages")) == 1
    for address in [allocate(shell, "100K") for _ in range(80)][::2]:
        shell.ask(f"free {address:#x}")
    free, used, reserved = map(int, re.findall(r"\d+", shell.ask("mem"))[:3])

    screens = every_screen(shell, "pages")
    drawn = pages_drawn("".join(screens))
    assert len(screens) > 1 and "legend" in screens[0]
    assert (drawn["."], drawn["P"] + drawn["B"], drawn["R"]) == (free, used, reserved)

    rows = re.findall(r"^0x.*?(?:x(\d+))?$", "".join(every_screen(shell, "blocks")), re.MULTILINE)
    assert sum(int(times or 1) for times in rows) == drawn["B"]


def test_input_keeps_pace_after_a_reader_is_killed(cairn):
    session = cairn.spawn("virt", "killed_reader")
    session.expect_exact("type")
    session.send("x")
    session.expect(r"read (.*)\.")
    assert session.match.group(1) == "1: x"
