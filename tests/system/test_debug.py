"""`make debug`, `os tasks`, `os bt`, and the source lines of a panic."""

import json
import re
import socket

import pytest

from harness import ROOT, run
from launcher.guest_output import OutputFilter
from launcher.source_lines import SourceLines

APP = "debug_tasks"
SOURCE = f"tests/system/apps/{APP}/main.c"
STEPS, FAULT, EXIT, DEADLOCK = (f"set var scene = {number}" for number in range(1, 5))


def place(text):
    lines = (ROOT / SOURCE).read_text().splitlines()
    return f"{SOURCE}:{next(n for n, line in enumerate(lines, 1) if text in line)}"


def answers(cairn, board, commands, **variables):
    """What each command printed."""
    marked = [line for command in commands for line in (r"echo @@\n", command)]
    output = cairn.debug(board, APP, marked, icount=True, **variables)
    assert "Python Exception" not in output, output
    return dict(zip(commands, output.split("@@\n")[1:]))


def calls(backtrace):
    return re.findall(r"^#\d+ +(?:0x\w+ in )?(\w+|<.*>)", backtrace, re.M)


def test_tasks_and_their_backtraces(cairn, arch_board):
    said = answers(cairn, arch_board, [
        "break look_now", "ignore 2 1", "continue", "info registers", "os tasks", "os bt holder",
        "os bt 4", "os bt floating", "os bt fresh", "os bt main", "os bt nobody", "info reg", "bt",
        "tbreak tick", "cont", "backtrace", "os bt waiter",
        "set var main_task.all.next = &main_task.all", "os tasks "])
    table = said["os tasks"]
    reported = re.findall(r"guest: (\d+) (\w+) (\S+) (\S+) (\S+)", said["continue"])
    assert len(reported) == 8
    for number, name, now, base, stack in reported:
        priority = now if now == base else rf"{now} \(base {base}\)"
        # Main has gone on using its stack since it measured it.
        assert re.search(rf"^{number} +{name} +\w+ +{priority} +{stack * (name != 'main')}",
                         table, re.M), table
    for row in (r"holder +ready +5 \(base 2\)", "waiter +waiting .* mutex lock, held by holder$",
                "floating .* semaphore never$", "early .* event flags$", "late .* event flags$",
                "main +running"):
        assert re.search(row, table, re.M), table
    assert "DEADLOCK" not in table
    assert calls(said["os bt holder"])[-4:] == ["<interrupt>", "spin", "holder", "task_trampoline"]
    assert calls(said["os bt 4"])[-2:] == ["waiter", "task_trampoline"]
    assert place("return os_mutex_lock") in said["os bt 4"]
    assert calls(said["os bt waiter"]) == calls(said["os bt 4"])
    assert calls(said["os bt floating"])[-2:] == ["floating", "task_trampoline"]
    assert ("switch_with_fp" in said["os bt floating"]) == (arch_board != "virt32")
    assert "will start at holder(0x0)" in said["os bt fresh"]
    assert calls(said["os bt main"]) == calls(said["bt"]) == ["look_now", "show_states", "main"]
    assert "no task has the name or id `nobody`" in said["os bt nobody"]
    assert said["info registers"] == said["info reg"]
    assert calls(said["backtrace"])[0] == "tick"
    assert calls(said["backtrace"])[-1] in ("main", "task_trampoline")
    assert "idle" in said["os tasks "] and "the list has a cycle" in said["os tasks "]


def test_a_deadlock_is_flagged(cairn, board):
    said = answers(cairn, board, [DEADLOCK, "tbreak rest", "continue", "os tasks",
                                  "set var lock.owner = lock.waiters.first", "os tasks ",
                                  "set var main_task.queue = (void *)&_init_text_start + 64",
                                  "os bt main"])
    assert "DEADLOCK, unless" in said["os tasks"]
    assert "DEADLOCK: holder -> holder" in said["os tasks "]
    assert "semaphore 0x" in said["os bt main"], "a reused page keeps no name from boot"


def test_stepping_stays_in_the_task(cairn, arch_board):
    where = r'printf "at %d %d\n", cpus[0].current.id, $sp - (char *)cpus[0].current.stack_bottom'
    thread_pointer = "output (void *)$TPIDR_EL0" if arch_board == "rpi4" else "output $tp"
    output = cairn.debug(arch_board, APP, [
        STEPS, "tbreak worker", "continue", *["next", where] * 12,
        "tbreak switch_with_slice", "continue", r"echo @@\n",
        *["next", thread_pointer, r"echo \n"] * 4,
        "tbreak arch_switch", "continue", "stepi"], icount=True)
    over, into = output.split("@@\n")
    stops = re.findall(r"^at .*", over, re.M)
    assert len(stops) == 12 and len(set(stops)) == 1 and over.count("os_sleep(") >= 2
    thread_pointers = re.findall(r"^\(void \*\) (0x\w+)", into, re.M)
    assert len(thread_pointers) == 4 and len(set(thread_pointers)) == 1, into
    assert into.count("Other tasks run now") == 1 and "interrupt_entry" not in output


def test_from_the_first_instruction(cairn, arch_board):
    said = answers(cairn, arch_board, ["frame", "next 3", "break kernel_main", "continue", "bt",
                                       "os tasks", "break main", "cont", EXIT, "c"], STOP="_start")
    assert re.search(r"_start \(\) at \S*start.s", said["frame"])
    assert re.search("csr|STATUS_FS|x20", said["next 3"])
    assert calls(said["bt"]) == ["kernel_main", "_start"]
    assert "booting" in said["os tasks"]
    assert "locations" not in said["break main"]
    assert "The guest exited with status 7." in said["c"]


def test_a_panic_stops_in_gdb(cairn, arch_board):
    said = answers(cairn, arch_board, [FAULT, "continue", "bt", "os tasks"])
    assert "PANIC: store" in said["continue"] and place("the fault") in said["continue"]
    assert calls(said["bt"])[-2:] == ["scribble", "main"]
    assert re.search("main +running", said["os tasks"])


@pytest.mark.parametrize("scene, status", [("echo", 0), (FAULT, 1), (EXIT, 7)])
def test_make_succeeds_if_the_guest_did(cairn, board, scene, status):
    command = cairn.launch_command(board, APP, True, "debug-command",
                                   GDB_FLAGS=f"-nx -batch -ex '{scene}' -ex continue")
    result = run(command)
    assert result.status == status and f"exited with status {status}." in result.output


def test_on_a_terminal(cairn, board):
    gdb = cairn.spawn(board, goal="debug-command", GDB_FLAGS="-nx -iex 'set style enabled off'")
    gdb.expect_exact("(gdb)")
    for line, answer in [("run", "already running"), ("keys uptime", "(gdb)"),
                         ("continue", "cairn> uptime")]:
        gdb.sendline(line)
        gdb.expect_exact(answer)
    gdb.wait_for_prompt()
    gdb.sendintr()
    gdb.expect_exact("SIGINT")
    gdb.sendline("os tasks")
    gdb.expect("WAITS FOR")
    gdb.sendline("quit")
    assert gdb.wait_for_exit() == 0


@pytest.mark.parametrize("kind", ["port", "socket"])
def test_attaching_as_the_editor_does(cairn, board, kind, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()[1] if kind == "port" else tmp_path / "s"
    program = cairn.launch_command(board, APP, True, "debug-command")[-1]
    server = cairn.terminal(["sh", "-c", program.replace(" --elf", f" --server={address} --elf")])
    server.expect(r"(target remote \S+)\r")
    target = server.match[1]
    setup = json.loads((ROOT / ".vscode/launch.json").read_text())["configurations"][0]
    commands = [step["text"].replace("${workspaceFolder}", str(ROOT))
                for step in setup["setupCommands"]]
    commands += [f"file {cairn.elf(board, APP)}", target, "break main", "continue", "os tasks",
                 EXIT, "continue"]
    if kind == "socket":
        commands.insert(0, f"shell until [ -S {address} ]; do sleep 0.01; done")
    output = run([setup["miDebuggerPath"], "-nx", "-batch", *(f"-ex={c}" for c in commands)]).output
    assert re.search("main +running", output), output
    assert server.wait_for_exit() == 7


def test_the_server_keeps_a_file_in_its_way(cairn, tmp_path):
    (tmp_path / "file").write_text("mine")
    program = cairn.launch_command("virt32", APP, False, "debug-command")[-1]
    result = run(["sh", "-c", program.replace(" --elf", f" --server={tmp_path}/file --elf")])
    assert result.status == 2 and "is not a socket" in result.output
    assert (tmp_path / "file").read_text() == "mine"


def test_a_panic_names_its_source_lines(cairn, board):
    output = cairn.run(board, "faults", "s").output
    source = (ROOT / "tests/system/apps/faults/main.c").read_text().splitlines()
    frames = re.findall(r"^  (?:pc|#\d) +0x\w+  (\w+) at tests/\S+/main.c:(\d+)$", output, re.M)
    assert [name for name, _ in frames] == ["inner", "inner", "outer", "culprit"], output
    assert frames[0] == frames[1]
    assert "inner(" in source[int(frames[2][1]) - 1] and "outer(" in source[int(frames[3][1]) - 1]


def test_a_panic_without_addr2line(cairn):
    *shell, program = cairn.launch_command("virt32", "faults")
    output = run([*shell, re.sub(r"--addr2line \S+", "--addr2line missing", program)], "s").output
    assert re.search(r"^  #0  0x\w+$", output, re.M)


def test_a_panic_names_inlined_calls(cairn):
    elf, addr2line = re.search(r"--elf (\S+) .*--addr2line (\S+)",
                               cairn.launch_command("virt32", APP)[-1]).groups()
    pc = re.search(r"  pc +0x\w+", cairn.debug("virt32", APP, [FAULT, "continue"]))[0]
    output = OutputFilter(b"", SourceLines(addr2line, elf).remark)
    report = f"PANIC: store access fault\r\n{pc}\r\n".encode()
    shown = b"".join(output.feed(bytes([byte])) for byte in report).decode()
    assert re.search(rf"{pc}  scribble at {place('the fault')}\r\n"
                     rf" +inlined in main at {place('the inlined call')}\r\n$", shown), shown
