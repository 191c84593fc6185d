"""The HiFive1: its 16 KiB, its two timer rates, and what only the real chip would refuse."""

import re
import shutil

import pytest

from harness import ROOT, make, run

BOARD = "hifive1"
RAM, RAM_SIZE = 0x80000000, 16384
TOOLS = "riscv64-unknown-elf-"

# What an interrupt that preempts puts on a task's stack, had it come at the deepest point.
PREEMPTION = 160


def symbols(elf):
    listing = run([TOOLS + "nm", elf]).output
    return {name: int(value, 16) for value, name in re.findall(r"^(\w+) \w (\S+)$", listing, re.M)}


def run_and_keep_ram(cairn, tmp_path, app, typed):
    """Gives the output, and a function for the bytes that a stack has never used."""
    ram = tmp_path / "ram"
    ram.write_bytes(b"\xa5" * RAM_SIZE)
    flags = (f"-object memory-backend-file,id=kept,share=on,size=16K,mem-path={ram}"
             " -machine memory-backend=kept")
    output = cairn.run(BOARD, app, typed, QEMU_FLAGS=flags).output
    addresses = symbols(cairn.elf(BOARD, app))

    def spare(stack, paint):
        rest = ram.read_bytes()[addresses[stack] - RAM:]
        return len(rest) - len(rest.lstrip(paint))
    return output, spare


def test_shell_leaves_8_kib_and_its_stacks_are_enough(cairn, tmp_path):
    commands = ["mem", "alloc 513", "demo", "help", "malloc 99", "blocks", "pages", "vm", "slabs",
                "domains", "leaks", "check", "top 1", "run x", "jobs", "diskread 1", "ps"]
    output, spare = run_and_keep_ram(cairn, tmp_path, "user/shell", "\n".join(commands) + "\n")
    assert int(re.search(r"free: +(\d+) bytes", output)[1]) >= 8192
    assert "flags 01 01 11" in output
    assert output.count(" bytes at 0x") == 18 and "after: unchanged" in output, output
    used, size = map(int, re.search(r" main .* (\d+)/(\d+)", output).groups())
    assert used + PREEMPTION < size
    assert spare("irq_stacks", b"\xa5") >= 64


def test_fault_report_fits_its_stack(cairn, tmp_path):
    output, spare = run_and_keep_ram(cairn, tmp_path, "faults", "q")
    assert "faulty_handler" in output and "culprit at" in output, output
    assert 64 <= spare("fault_stacks", b"\xa5") < 512


def test_pins_and_divisor(cairn):
    assert cairn.run(BOARD, "hifive1", "w").output.splitlines()[-7:-1] == [
        "divisor 138, device pins 0x30000, second device 0", "red pulls down 0x400000",
        "green pulls down 0x80000", "blue pulls down 0x200000", "levels 0 1 1", "refused 1 1"]


def test_scanf_needs_no_lr_sc(cairn):
    assert "scanned abc\n" in cairn.run(BOARD, "hifive1", "s").output
    code = run([TOOLS + "objdump", "-d", cairn.elf(BOARD, "hifive1")]).output
    assert "<ungetc>:" in code and not re.search(r"\t(lr|sc)\.w", code)


def test_a_second_has_the_right_ticks_in_qemu_and_on_the_board(cairn):
    def ticks():
        output = cairn.run(BOARD, "hifive1", "t", icount=True).output
        return int(re.search(r"(\d+) ticks", output)[1])

    tree = run(["qemu-system-riscv32", "-M", "sifive_e", "-S", "-nodefaults", "-display", "none",
                "-monitor", "stdio"], "info qtree\nquit\n").output
    assert ticks() == pytest.approx(int(re.search(r"timebase-freq = (\d+)", tree)[1]), rel=0.001)

    hex_file = cairn.elf(BOARD, "hifive1").with_suffix(".hex")
    goal = hex_file.relative_to(ROOT) if ROOT in hex_file.parents else hex_file
    cairn.build(BOARD, goal, BOARD=BOARD, APP="tests/system/apps/hifive1")
    *shell, command = cairn.launch_command(BOARD, "hifive1", icount=True)
    command = re.sub(r"-kernel \S+", f"-device loader,file={hex_file}", command)
    output = run([*shell, command], "t").output
    assert 32768 <= int(re.search(r"(\d+) ticks", output)[1]) < 32768 + 100


@pytest.mark.parametrize("source, message", [
    ("volatile char big[20000]; int main(void) { return big[0]; }", "does not fit"),
    ("volatile char big[9500]; int main(void) { return big[0]; }", "does not fit"),
    ("int word; int main(void) { return __sync_bool_compare_and_swap(&word, 0, 1); }",
     "uses lr.w or sc.w, which fault on BOARD=hifive1, in main()"),
], ids=["link", "boot", "lr_sc"])
def test_what_the_chip_cannot_run_is_refused(cairn, tmp_path, source, message):
    (tmp_path / "main.c").write_text(source)
    with pytest.raises(pytest.fail.Exception) as failure:
        cairn.elf(BOARD, tmp_path)
    _, said, *rest = str(failure.value).splitlines()
    assert message in said and all(line.startswith("make") for line in rest), failure.value


def test_wrong_variables_are_refused(tmp_path):
    status, output = make("qemu", BOARD=BOARD, RAM="1M", O=tmp_path)
    assert status != 0 and "always has 16K" in output and output.count("\n") == 1
    status, output = make("flash", BOARD="virt", O=tmp_path)
    assert status != 0 and "cannot be flashed" in output and output.count("\n") == 1


@pytest.mark.parametrize("tool, body, expected", [
    ("openocd", 'echo "$@"', "program {HEX} verify reset exit"),
    ("JLinkExe", 'for script; do :; done; cat "$script"', "r\nh\nloadfile HEX\nr\ng\n"),
    ("other", "", "neither JLinkExe nor openocd is installed"),
], ids=["openocd", "jlink", "neither"])
def test_flash_calls_the_tool_and_fails_with_it(tmp_path, tool, body, expected):
    """The path holds only stand-ins, so that no real board is ever written."""
    for helper in ("mktemp", "rm", "cat"):
        (tmp_path / helper).symlink_to(shutil.which(helper))
    for ending in (0, 3):
        (tmp_path / tool).write_text(f"#!/bin/sh\n{body}\nexit {ending}\n")
        (tmp_path / tool).chmod(0o755)
        status, output = run(["env", f"PATH={tmp_path}", "boards/hifive1/flash.sh", "HEX"])
        assert expected in output and status == (ending if body else 1)


def test_make_flash_passes_the_board_image(tmp_path):
    output = make("-n", "flash", BOARD=BOARD, O=tmp_path).output
    assert re.search(r"boards/hifive1/flash.sh \S+/hifive1/os.hex\n", output)
