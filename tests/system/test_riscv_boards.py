"""The one Image of virt, the Unleashed and the VisionFive 2, as their firmware would start it."""

import re
import struct

import pytest

from harness import make, run
from test_boot import MIB, symbols

U_BOOT = "/usr/lib/u-boot/qemu-riscv64_smode/uboot.elf"
UART = "/soc/serial@10000000"
WORK = "alloc 513\nrun hello\n"


def image(cairn):
    return cairn.elf("virt").with_name("Image")


def succeed(*command):
    status, output = run(command)
    assert status == 0, output
    return output


def check_work(output):
    assert "01 01 11" in output and "hello exited with status 0\n" in output, output


def virt_tree(tmp_path, *edits):
    """QEMU's own devicetree, changed by fdtput."""
    tree = tmp_path / "virt.dtb"
    succeed("qemu-system-riscv64", "-machine", f"virt,dumpdtb={tree}", "-display", "none",
            "-nic", "none")
    for edit in edits:
        succeed("fdtput", tree, *edit.split())
    return tree


def test_three_boards_one_image(cairn):
    def built(board):
        cairn.build("virt", "image", BOARD=board)
        return (cairn.folder({}) / board / "Image").read_bytes()

    assert built("unleashed") == built("visionfive2") == image(cairn).read_bytes()


def test_header_is_what_booti_wants(cairn):
    data, linker = image(cairn).read_bytes(), symbols(cairn.elf("virt"))
    jump, _, offset, size, flags, version, *reserved, old_magic, magic, pe_header = \
        struct.unpack_from("<IIQQQIIQQII", data)
    assert jump == 64 << 20 | 0x6F  # jal zero, 64
    assert (offset, flags, version, reserved, pe_header) == (0x200000, 0, 2, [0, 0], 0)
    assert (old_magic, magic) == (0x5643534952, 0x05435352)
    assert size == linker["_main_stack_end"] - linker["_start"] > len(data)


@pytest.mark.parametrize("offset, cpu", [(0x200000, "rv64"), (0x2600000, "rv64,sstc=false")])
def test_u_boot_starts_it(cairn, tmp_path, offset, cpu):
    """booti moves the image to where its header says, so that is how to get a second address."""
    data = bytearray(image(cairn).read_bytes())
    struct.pack_into("<Q", data, 8, offset)
    (tmp_path / "Image").write_bytes(data)
    guest = cairn.terminal([
        "qemu-system-riscv64", "-machine", "virt", "-cpu", cpu, "-nographic", "-nic", "none",
        "-kernel", U_BOOT, "-device", f"loader,file={tmp_path}/Image,addr=0x84000000"])
    guest.expect_exact("Hit any key")
    guest.send(" ")
    guest.expect_exact("=> ")
    guest.send("booti 0x84000000 - ${fdtcontroladdr}\r")
    log = guest.wait_for_prompt()
    assert f"to {0x80000000 + offset:#x}" in log
    assert re.search(rf"^RAM .* {(128 * MIB - offset) // 1024} KiB", log, re.M), log
    check_work(guest.ask("alloc 513") + guest.ask("run hello"))
    guest.send("demo\r")
    assert "error" not in guest.wait_for_prompt()
    guest.send("poweroff\r")
    assert guest.wait_for_exit() == 0


def test_ram_at_0x40000000(cairn, tmp_path):
    """The devicetree lies a gigabyte away, and names the VisionFive 2's kind of UART."""
    ram, loader = tmp_path / "ram", tmp_path / "loader"
    ram.write_bytes((bytes(2 * MIB) + image(cairn).read_bytes()).ljust(32 * MIB, b"\xa5"))
    succeed("riscv64-unknown-elf-gcc", "-nostdlib", "-Wl,-Ttext=0x80200000,-e,0x80200000,-n",
            "tests/system/low_ram.s", "-o", loader)
    tree = virt_tree(tmp_path, "-t x /memory@80000000 reg 0 40000000 0 2000000",
                     f"-t s {UART} compatible snps,dw-apb-uart")
    status, output = cairn.run("virt", input=WORK, QEMU_FLAGS=(
        f"-dtb {tree} -kernel {loader} -device ivshmem-plain,memdev=low,addr=1 "
        f"-object memory-backend-file,id=low,size=32M,mem-path={ram},share=on"))
    assert status == 0 and "CONSOLE" not in output, output
    assert re.search(r"^RAM .* 30720 KiB", output, re.M), output
    check_work(output)


@pytest.mark.parametrize("edits, said", [
    # The firmware does not know this one either, and goes on to the real UART.
    (["-p -t s /soc/odd compatible acme,uart", "-t s /chosen stdout-path /soc/odd"],
     "using the firmware's (SBI)"),
    ([f"-d {UART} interrupts"], "no usable interrupt"),
], ids=["unknown", "no-interrupt"])
def test_polled_console(cairn, tmp_path, edits, said):
    guest = cairn.spawn("virt", QEMU_FLAGS=f"-dtb {virt_tree(tmp_path, *edits)}")
    assert f"{said}; input is polled\n" in guest.wait_for_prompt()
    check_work(guest.ask("alloc 513") + guest.ask("run hello"))
    guest.send("run -l 100 hog\r")
    guest.expect_exact("then NULL")
    guest.send("\x03")
    assert "hog was killed" in guest.wait_for_prompt()


def test_monitor_hart_is_left_alone(cairn):
    status, output = cairn.run("unleashed", input=WORK)
    assert status == 0 and "CONSOLE" not in output, output
    assert re.search(r"^Cairn \S+ on SiFive HiFive Unleashed A00, CPU [1-4]$", output, re.M), output
    check_work(output)


def test_visionfive2_says_what_stands_in(cairn):
    output = cairn.build("virt", "qemu", BOARD="visionfive2")
    assert "sifive_u stands in" in output and "halted with status 0" in output


def test_disk_is_refused_where_there_is_no_slot(tmp_path):
    status, output = make("-n", "qemu", BOARD="unleashed", DISK=tmp_path / "disk", O=tmp_path)
    assert status != 0 and "no virtio slots" in output
