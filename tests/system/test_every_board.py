"""What must work on each emulated machine, however it starts and ends."""

import re

from harness.process import FIXED_RAM, run

MIB = 1024 * 1024
UNITS = {"K": 1024, "M": MIB, "G": 1024 * MIB}


def test_shell_starts_in_ram_full_of_junk(cairn, every_board, tmp_path):
    """Of the Pi 3's gigabyte only the start is junk, which is where the image and its data lie."""
    variables = {} if every_board in FIXED_RAM else {"RAM": "32M"}
    *shell, command = cairn.launch_command(every_board, **variables)
    number, unit = re.search(r"--ram='(\d+)(\w)'", command).groups()
    size = int(number) * UNITS[unit]
    junk = b"\xa5" * min(size, 32 * MIB)
    with open(tmp_path / "ram", "wb") as ram:
        ram.write(junk)
        ram.truncate(size)
    command += (f" -object memory-backend-file,id=junk,size={size},mem-path={ram.name},share=on"
                " -machine memory-backend=junk")
    if every_board == "virt32":  # QEMU would clear the .bss of an ELF file for us
        flat = tmp_path / "flat"
        run(["riscv64-unknown-elf-objcopy", "-O", "binary", cairn.elf(every_board), flat])
        command += f" -kernel {flat}"

    status, output = run([*shell, command], "alloc 513\ndemo\n")
    assert status == 0 and "01 01 11" in output and "error" not in output, output
    with open(tmp_path / "ram", "rb") as ram:
        assert ram.read(len(junk)) != junk, "the guest ran in some other RAM"


def test_fault_is_reported_and_fails_the_run(cairn, every_board):
    status, output = cairn.run(every_board, "user/examples/double_free")
    assert status == 1 and "PANIC: double free\n" in output and "backtrace:" in output, output


def test_gdb_stops_at_main_and_reads_the_kernel(cairn, every_board):
    output = cairn.debug(every_board, "user/shell", ["os tasks", "os check"])
    assert re.search(r"main +running", output) and "Nothing is broken." in output, output
    # When it quits, GDB may find that QEMU has gone first, and calls that an error.
    said = output.split("Nothing is broken.")[0]
    assert "error" not in said and "Python Exception" not in output, output
