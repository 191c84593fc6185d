"""The disk: its calls, the shell's commands and DISK=, judged by what is in the file afterwards."""

import re

import pytest

from harness import PROMPT, make, run

SECTOR = 512
BLANK = b"\xee" * SECTOR
NO_DISK = "error: there is no disk; in QEMU, attach one with 'make qemu DISK=file'\n"


@pytest.fixture(params=["legacy", "modern"])
def mmio(request):
    return f"-global virtio-mmio.force-legacy={'on' if request.param == 'legacy' else 'off'}"


@pytest.fixture
def image(tmp_path):
    path = tmp_path / "it's a:disk.img"
    path.write_bytes(BLANK * 8)
    return path


def answers(cairn, board, lines, **variables):
    status, output = cairn.run(board, input="\n".join(lines) + "\n", **variables)
    assert status == 0, output
    return [part.split("\n", 1)[1] for part in output.split(PROMPT)[1:-1]]


def sectors_written(cairn, board, image, choice, flags):
    """Runs the application, and checks that each sector that it changed has the right pattern."""
    image.write_bytes(BLANK * 16384)
    status, output = cairn.run(board, "disk", input=choice, DISK=image, RAM="32M", QEMU_FLAGS=flags)
    assert status == 0 and "ok " in output, output
    data = image.read_bytes()
    assert len(data) == 16384 * SECTOR
    written = [n for n in range(16384) if data[n * SECTOR:(n + 1) * SECTOR] != BLANK]
    for n in written:
        span = range(n * SECTOR, (n + 1) * SECTOR)
        assert data[span.start:span.stop] == bytes((at % 251 + n) % 256 for at in span), n
    return written


def test_calls(cairn, arch_board, mmio, image):
    assert sectors_written(cairn, arch_board, image, "f", mmio) == [
        *range(1001, 3078), *range(4000, 4800), *range(16351, 16383)]


def test_callers_that_time_out_or_are_killed(cairn, board, mmio, image):
    written = sectors_written(cairn, board, image, "s",
                              f"{mmio} -set drive.disk.throttling.iops-total=10")
    timed_out = sum(n < 4096 for n in written)
    killed = sum(4096 <= n < 8192 for n in written)
    assert timed_out < 4096 and 0 < killed < 4096
    assert written == [*range(timed_out), *range(4096, 4096 + killed), *range(10000, 10004)]


def test_shell(cairn, board, mmio, image):
    text = "Hello, disk: a b c d e f g h"
    script = ["disk", f"diskwrite 7 {text}", "diskread 7", "diskread 8", "diskwrite 8 x",
              "diskwrite one x", "diskwrite 1"]
    beyond = "error: sector 8 is out of range; the disk has 8, numbered from 0\n"
    zeros = " 00" * 16 + "  |................|\n"
    assert answers(cairn, board, script, DISK=image, QEMU_FLAGS=mmio) == [
        "8 sectors of 512 bytes, writable\n",
        "sector 7: wrote 28 bytes and 484 zeros, and flushed\n",
        "000  48 65 6c 6c 6f 2c 20 64 69 73 6b 3a 20 61 20 62  |Hello, disk: a b|\n"
        "010  20 63 20 64 20 65 20 66 20 67 20 68 00 00 00 00  | c d e f g h....|\n"
        f"020 {zeros}*\n1f0 {zeros}",
        beyond, beyond, "error: bad number 'one'; write it as 513, 0x200 or 4K\n",
        "usage: diskwrite N TEXT\n"]
    assert image.read_bytes() == BLANK * 7 + text.encode().ljust(SECTOR, b"\0")


@pytest.mark.parametrize("mode, variable", [(0o444, 0), (0o644, 1)])
def test_read_only(cairn, board, mmio, image, mode, variable):
    image.chmod(mode)
    size, write, read = answers(cairn, board, ["disk", "diskwrite 0 x", "diskread 0"], DISK=image,
                                DISK_READONLY=variable, QEMU_FLAGS=mmio)
    assert size == "8 sectors of 512 bytes, read-only\n"
    assert write == "error: the disk is read-only\n"
    assert read.startswith("000  ee ee") and image.read_bytes() == BLANK * 8


def test_partial_last_sector(cairn, board, mmio, image):
    image.write_bytes(BLANK + b"end")
    size, read, _ = answers(cairn, board, ["disk", "diskread 1", "diskwrite 1 new"], DISK=image,
                            QEMU_FLAGS=mmio)
    assert size.startswith("2 sectors") and read.startswith("000  65 6e 64 00 00")
    assert image.read_bytes() == BLANK + b"new".ljust(SECTOR, b"\0")


def test_missing(cairn, board, mmio):
    assert answers(cairn, board, ["disk", "diskread 0", "diskwrite 0 x"],
                   QEMU_FLAGS=f"{mmio} -device virtio-rng-device") == [NO_DISK] * 3


@pytest.mark.parametrize("event", ["write_aio", "flush_to_disk"])
def test_a_failure_is_reported_and_passes(cairn, tmp_path, event):
    image, rules = tmp_path / "disk.img", tmp_path / "rules"
    image.write_bytes(BLANK)
    rules.write_text(f'[inject-error]\nevent = "{event}"\nerrno = "28"\nonce = "on"\n')
    first, second = answers(cairn, "virt32", ["diskwrite 0 x"] * 2, DISK=image,
                            QEMU_FLAGS=f"-set drive.disk.file=blkdebug:{rules}:{image}")
    assert first == "error: disk: input/output error\n" and "flushed" in second


def test_the_disk_given_is_the_one_used(cairn, board, image):
    another = "-blockdev null-co,node-name=other -device virtio-blk-device,drive=other"
    assert answers(cairn, board, ["disk"], DISK=image, QEMU_FLAGS=another)[0].startswith("8 sec")


def test_board_without_the_driver(cairn, image):
    assert answers(cairn, "virt32", ["disk", "diskread 0"], app="no_disk_driver") == [NO_DISK] * 2
    with pytest.raises(pytest.fail.Exception, match="BOARD=virt32 has no disk driver"):
        cairn.run("virt32", "no_disk_driver", DISK=image)


def test_linked_only_when_used(cairn, board):
    def disk_symbols(app):
        return re.findall(r"\w*(?:disk|virtio_)\w*", run(["nm", cairn.elf(board, app)]).output)

    assert {"os_disk_read", "virtio_submit"} <= set(disk_symbols("user/shell"))
    assert disk_symbols("touch_ram") == []


@pytest.mark.parametrize("name, words", [("absent", "does not exist"), ("a,b", "comma"),
                                         (".", "not a regular file"), ("empty", "is empty")])
def test_unusable_file(cairn, tmp_path, name, words):
    (tmp_path / "a,b").write_bytes(BLANK)
    (tmp_path / "empty").touch()
    status, output = cairn.run("virt32", DISK=tmp_path / name)
    assert status == 2 and output.count("\n") == 1
    assert output.startswith("cairn: DISK=") and words in output


def test_misspelt_read_only_is_not_taken_for_writable():
    status, output = make("help", DISK_READONLY="yes")
    assert status != 0 and "DISK_READONLY=yes is not valid" in output
