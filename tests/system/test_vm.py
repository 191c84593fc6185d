"""The kernel's map as a wild pointer, the shell and GDB meet it."""

import re
import subprocess

import pytest

TEXT = "0xffffffc000200010"


@pytest.mark.parametrize("letter, cause, task", [
    ("r", "stack overflow", "culprit"),
    ("i", "stack overflow", "culprit"),
    ("s", "stack overflow", "culprit"),
    ("h", "stack overflow", r"culprit \(interrupted.*"),
    ("m", "stack overflow", "main"),
    ("t", "store page fault", "culprit"),
    ("c", "store page fault", "culprit"),
    ("x", "instruction page fault", "culprit"),
    ("f", "instruction page fault", "culprit"),
])
def test_wall(cairn, mmu_board, letter, cause, task):
    status, output = cairn.run(mmu_board, "walls", letter)
    assert status == 1 and re.findall(r"PANIC: (.*)", output) == [cause], output
    assert re.search(rf"^  task +{task}$", output, re.M), output


def test_device_writes_to_a_guarded_stack(cairn, mmu_board, tmp_path):
    disk = tmp_path / "disk"
    disk.write_bytes(b"cairn".ljust(512))
    status, output = cairn.run(mmu_board, "walls", "d", DISK=disk)
    assert status == 0 and "read cairn" in output, output


def test_shell_lists_and_walks(cairn):
    shell = cairn.spawn("virt")
    shell.wait_for_prompt()
    listing = shell.ask("vm")
    assert re.search(r"^0xffffffc000200000 +\d+K  0x0080200000 +4K  r-x kernel  text$",
                     listing, re.M)
    assert re.search(r" 2M  rw- kernel  RAM$", listing, re.M) and "rwx" not in listing
    walk = shell.ask(f"vm 0 {TEXT}")
    assert re.findall(r"^level (\d).* entry +(\d+)", walk, re.M) == [
        ("2", "256"), ("1", "1"), ("0", "0")]
    assert "is physical 0x80200010, in a 4K page, r-x kernel" in walk
    assert "is not mapped" in shell.ask("vm 0 0xffffffc000000000")
    assert "outside this address space" in shell.ask("vm 0 0")
    assert "no process 99" in shell.ask("vm 99")
    assert "no process" in shell.ask("vm 0x100000000")
    assert "bad number" in shell.ask("vm x")


def test_shell_shows_a_process(cairn, mmu_board):
    shell = cairn.spawn(mmu_board)
    shell.wait_for_prompt()
    pid = re.search(r"\[(\d+)\]", shell.ask("run -l 64 hog &"))[1]
    listing = shell.ask(f"vm {pid}")
    text = re.search(r"^(0x\w+) .* r-x user$", listing, re.M)[1]
    assert "rw- user" in listing and "kernel" not in listing
    assert "r-x user" in shell.ask(f"vm {pid} {text}")
    assert "is not mapped" in shell.ask(f"vm {pid} 0")


def test_gdb_walks_as_the_shell_does(cairn):
    expected = re.findall(r"^level .*|^0x\w+ is .*",
                          cairn.run("virt", input=f"vm 0 {TEXT}\nvm 0 0xffffffe010000000\n").output,
                          re.M)
    output = cairn.debug("virt", "user/shell", [f"os vm {TEXT}", "os vm 0xffffffe010000000",
                                                "os vm 0", "os vm 0 99", "os vm"])
    assert len(expected) == 6 and "\n".join(expected) in output, output
    assert "0x0 is not mapped" in output and "no process 99" in output
    assert "give an address" in output


def test_gdb_knows_a_guarded_stack(cairn, mmu_board):
    link = "x30" if mmu_board == "rpi4" else "ra"
    output = cairn.debug(mmu_board, "walls", [
        "break *os_console_read", "continue", f"set $pc = ${link}", "break culprit", "continue",
        "os check", "os leaks", "os vm $sp - 8", "os vm $sp - 8192"])
    assert "is not in RAM" not in output and "3 stacks" in output, output
    assert "task culprit" in output
    assert re.search(r"^0xffffffd\w+ is physical .* rw- kernel$", output, re.M)
    assert re.search(r"^0xffffffd\w+ is not mapped", output, re.M)


def test_gdb_walks_a_process(cairn, mmu_board):
    output = cairn.debug(mmu_board, "user/examples/process_queues", [
        "break process_end", "continue", "set $p = process",
        'eval "os vm $p->entry %d", $p->info.pid', "os vm $p->argv", "os vm $p->entry 0"])
    assert re.findall(r"^0x\w+ is (?:physical .* page, )?(.*)", output, re.M) == [
        "r-x user", "rw- user", "not mapped"], output


def test_nothing_is_linked_without_an_mmu(cairn):
    assert "not supported" in cairn.run("virt32", input="vm\n").output
    assert "not supported" in cairn.debug("virt32", "user/shell", ["os vm 0"])
    names = subprocess.run(["nm", cairn.elf("virt32")], check=True, capture_output=True, text=True)
    assert "os_vm_next" in names.stdout
    assert not re.search(r" (vm_map|path_find|kernel_space)$", names.stdout, re.M)
