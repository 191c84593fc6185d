"""The launcher: against the real QEMU, and against a shell script where QEMU is to misbehave."""

import contextlib
import os
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path

import pytest

from harness import PROMPT, ROOT, TIMEOUT, Session, environment, run
from launcher.guest_output import OutputFilter

DEAF_GUEST = "echo Cairn 0; exec sleep 600"


@pytest.fixture
def fake(cairn, tmp_path):
    """Gives the launcher's command for a QEMU that is the given script."""
    def command(script, *options, version="7.2.0"):
        qemu = tmp_path / "qemu"
        qemu.write_text(f'#!/bin/sh\n[ "$1" = --version ] && exec echo version {version}\n{script}')
        qemu.chmod(0o755)
        return [sys.executable, "-B", "tools/qemu.py", "--elf", str(cairn.elf("virt32")),
                "--ram=16M", *options, "--", str(qemu)]
    return command


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def state_and_parent(pid):
    try:
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split()[:2]
        return state, int(parent)
    except (FileNotFoundError, ProcessLookupError):
        return "gone", None


def is_running(pid):
    return state_and_parent(pid)[0] not in ("Z", "gone")


def children(parent):
    pids = [int(name) for name in os.listdir("/proc") if name.isdigit()]
    return [pid for pid in pids if state_and_parent(pid)[1] == parent]


@contextlib.contextmanager
def at_prompt(command, stdin=subprocess.PIPE):
    with subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, bufsize=0, cwd=ROOT,
                          env=environment(), start_new_session=True) as process:
        try:
            os.set_blocking(process.stdout.fileno(), False)
            seen = bytearray()

            def prompted():
                seen.extend(process.stdout.read(65536) or b"")
                return PROMPT.encode() in seen

            wait_until(prompted)
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_make_qemu_prints_only_the_guest_and_succeeds_with_it(cairn):
    output = cairn.build("virt32", "qemu", input="alloc 513", BOARD="virt32")
    assert output.lstrip("\n").startswith("Cairn ") and "01 01 11" in output


def test_first_byte_of_piped_input_survives_the_firmware(cairn, board):
    status, output = cairn.run(board, input="alloc 513\n")
    assert status == 0 and f"{PROMPT}alloc 513\n" in output and "01 01 11" in output


def test_too_little_ram_gets_one_line(cairn):
    status, output = cairn.run("virt", RAM="1M")
    assert status != 0 and output.startswith("cairn: RAM=1M is too small")
    assert output.count("\n") == 1


def test_the_least_ram_that_it_asks_for_is_enough(cairn, board):
    least = cairn.run(board, RAM="64K").output.split()[-1]
    status, output = cairn.run(board, RAM=least)
    assert status == 0 and PROMPT in output


def test_bad_qemu_flag_fails_with_qemus_message(cairn):
    status, output = cairn.run("virt32", input="help\n", QEMU_FLAGS="-no-such-flag")
    assert status == 1 and "-no-such-flag" in output and "Traceback" not in output


def test_old_or_missing_qemu_gets_one_line(fake):
    command = fake("", "--package=emulators", version="5.2.0")
    assert run(command) == (2, f"cairn: {command[-1]} 5.2 is too old: "
                               "install emulators 7.0 or later\n")
    assert run([*command[:-1], "absent"]) == (
        2, "cairn: absent is missing: run `make setup`, or install emulators\n")


def test_there_is_no_network(fake):
    assert " -nic none " in run(fake('echo "$@"')).output


@pytest.mark.parametrize("script, status", [
    ("exit 0", 0),
    ("exit 42", 42),
    ("kill -KILL $$", 137),
    ("printf 'cairn: halted with status 3\\r\\n'; exit 0", 3),
    ("echo 'cairn: halted with status 0'; exec sleep 600", 0),
    ("echo 'cairn: halted with status 256'; exec sleep 600", 1),
    ("echo 'cairn: halted with status -1'; exec sleep 600", 255),
    ("echo 'cairn> cairn: halted with status 3'", 0),
])
def test_status_is_the_guests(fake, script, status):
    assert run(fake(script)).status == status


@pytest.mark.parametrize("given, received", [
    (b"", b"\4"), (b"a\n", b"a\n\4"), (b"a\r", b"a\r\4"), (b"a", b"a\n\4"),
    (b"\1x\3\xff\n" * 50000, b"\1x\3\xff\n" * 50000 + b"\4"),
], ids=["empty", "lf", "cr", "unended", "large"])
def test_piped_input_arrives_unchanged_and_ends(fake, tmp_path, given, received):
    command = fake(f"echo Cairn 0; head -c {len(received)} >{tmp_path}/got")
    assert run(command, given).status == 0
    assert (tmp_path / "got").read_bytes() == received


def test_closed_input_counts_as_empty(fake):
    assert run(["sh", "-c", '"$@" <&-', "sh", *fake("echo Cairn 0; head -c 1")]) == (
        0, "Cairn 0\n\4")


def test_input_waits_for_the_banner_unless_there_is_none(fake):
    greedy_firmware = "echo Firmware; timeout 0.3 cat >/dev/null; echo Cairn 0; head -n 1"
    assert run(fake(greedy_firmware), "one\n") == (0, "Firmware\nCairn 0\none\n")
    assert run(fake("head -n 1", "--banner="), "one\n") == (0, "one\n")


def test_filter_finds_lines_split_anywhere_and_delays_nothing():
    output = OutputFilter(b"Cairn ")
    for byte in b"Cairn 0\r\ncairn: halted with status 12\r":
        assert output.feed(bytes([byte])) == bytes([byte])
    assert output.guest_listens and output.halt_status is None
    output.feed(b"\n")
    assert output.halt_status == 12


@contextlib.contextmanager
def on_terminal(command):
    session = Session(command[0], command[1:], timeout=TIMEOUT, encoding="utf-8")
    with contextlib.closing(session):
        session.expect_exact("Cairn 0")
        yield session


def test_keys_reach_the_guest(fake):
    with on_terminal(fake("echo Cairn 0; head -c 7 | od -An -tx1")) as session:
        session.send("\3\x1a\x13\r\1\1\1b")
        assert session.wait_for_exit() == 0
        assert session.before.split() == ["03", "1a", "13", "0d", "01", "01", "62"]


def test_ctrl_a_x_quits_a_guest_that_does_not_read(fake):
    with on_terminal(fake(DEAF_GUEST)) as session:
        session.send("ignored\1x")
        assert session.wait_for_exit() == 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
class TestNothingIsLeftBehind:
    @pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
    def test_signal(self, cairn, name):
        with at_prompt(cairn.launch_command("virt32")) as launcher:
            qemu, = children(launcher.pid)
            launcher.send_signal(signal.Signals[name])
            assert launcher.wait(TIMEOUT) != 0
            wait_until(lambda: not is_running(qemu))

    def test_closed_pipe(self, cairn):
        with at_prompt(cairn.launch_command("virt32")) as launcher:
            qemu, = children(launcher.pid)
            launcher.stdout.close()
            assert launcher.wait(TIMEOUT) == 128 + signal.SIGPIPE
            assert not is_running(qemu)

    def test_killed_parent(self, cairn):
        with at_prompt(["sh", "-c", '"$@"; :', "sh", *cairn.launch_command("virt32")]) as parent:
            launcher, = children(parent.pid)
            qemu, = children(launcher)
            parent.kill()
            wait_until(lambda: not is_running(qemu) and not is_running(launcher))


@pytest.mark.parametrize("ending", [b"poweroff\r", b"\1x", signal.SIGTERM], ids=str)
def test_terminal_is_restored(cairn, ending):
    keyboard, terminal = os.openpty()
    with open(keyboard, "wb", 0), open(terminal, "rb", 0):
        before = termios.tcgetattr(terminal)
        with at_prompt(cairn.launch_command("virt32"), terminal) as launcher:
            assert termios.tcgetattr(terminal) != before
            if isinstance(ending, bytes):
                os.write(keyboard, ending)
            else:
                launcher.send_signal(ending)
            launcher.wait(TIMEOUT)
        assert termios.tcgetattr(terminal) == before


def test_a_warning_of_qemus_never_splits_a_line(fake):
    script = "echo Cairn 0; printf half; read key; echo warning >&2; echo ' a line'"
    status, output = run(fake(script), "k\n")
    assert status == 0 and "half a line\nwarning\n" in output, output
