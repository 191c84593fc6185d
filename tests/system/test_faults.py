"""Every fault is reported, with a true backtrace, and ends the run."""

import re
import subprocess

import pytest


def functions(elf, output):
    """Names the function of each frame of the last backtrace."""
    listing = subprocess.run(["nm", "-n", elf], check=True, capture_output=True, text=True).stdout
    code = [(int(value, 16), name) for value, name in re.findall(r"(\w+) [tT] ([^$.]\w*)", listing)]
    frames = re.findall(r"#\d+ +(0x\w+)", output.split("backtrace:")[-1])
    return [next((name for start, name in reversed(code) if start <= int(pc, 16) - (depth > 0)),
                 None) for depth, pc in enumerate(frames)]


def fault(cairn, board, letter):
    status, output = cairn.run(board, "faults", letter)
    assert status == 1, output
    assert re.search(r"^  pc +0x", output, re.M)
    assert re.search(r"^  task +culprit", output, re.M), output
    return output, functions(cairn.elf(board, "faults"), output)


def test_null_store(cairn, arch_board):
    output, calls = fault(cairn, arch_board, "s")
    assert re.search(r"PANIC: store (page|access) fault", output)
    assert "address  0x0\n" in output
    assert calls == ["inner", "outer", "culprit", "task_begin"]


def test_illegal_instruction(cairn, arch_board):
    output, calls = fault(cairn, arch_board, "i")
    assert "PANIC: illegal instruction" in output
    assert calls == ["culprit", "task_begin"]


def test_jump_to_null(cairn, arch_board):
    output, calls = fault(cairn, arch_board, "j")
    assert "pc       0x0\n" in output
    assert calls[1] == "culprit"


def test_backtrace_leads_out_of_a_handler(cairn, arch_board):
    output, calls = fault(cairn, arch_board, "q")
    assert "in a handler" in output
    assert calls[:3] == ["inner", "outer", "faulty_handler"]
    assert "interrupt_entry" in calls and calls[-2:] == ["culprit", "task_begin"]


@pytest.mark.parametrize("letter", "ro")
def test_broken_stack(cairn, arch_board, letter):
    output, _ = fault(cairn, arch_board, letter)
    assert "PANIC: stack overflow" in output


def test_default_follows_a_handler_that_returns(cairn, arch_board):
    output, _ = fault(cairn, arch_board, "h")
    assert output.index("handler saw kind 0 in culprit") < output.index("PANIC: store")


def test_fault_in_the_fault_handler(cairn, arch_board):
    output, _ = fault(cairn, arch_board, "H")
    assert re.search(r"PANIC: store.*while dealing with that.*PANIC: instruction", output, re.S)


def test_trap_before_the_console_is_up(cairn, arch_board):
    status, output = cairn.run(arch_board, "early_trap")
    assert status == 1
    assert "PANIC: store" in output and "none (booting)" in output
    assert "kernel_main" in functions(cairn.elf(arch_board, "early_trap"), output)
