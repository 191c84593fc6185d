"""The lessons' machinery: LESSON= on main, `make debug`, and the branches, made in a clone."""

import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pexpect
import pytest

from harness import ROOT, TIMEOUT, environment, make, run

LESSONS = sorted(path.name for path in ROOT.glob("lessons/[0-9][0-9]-*"))
FIRST, SWITCH, PREEMPTIVE, KEYBOARD = ("01-HelloOs", "02-ContextSwitch", "05-Preemptive",
                                       "07-ExternalInterrupt")


class Clone:
    """A clone on a branch named main, whose git knows no identity and no user's settings."""

    def __init__(self, folder):
        self.path = folder / "a clone"
        self.config = folder / "gitconfig"
        self.config.write_text("[user]\nuseConfigOnly = true\n")
        self.env = {name: value for name, value in environment().items()
                    if not name.startswith("GIT_")}
        self.env.update(GIT_CONFIG_GLOBAL=str(self.config), GIT_CONFIG_NOSYSTEM="1")
        self.git("clone", "-q", ROOT, self.path, cwd=folder)
        self.git("checkout", "-q", "-B", "main")
        # What is under test is the work tree, committed or not.
        for name in ("lessons", "tools"):
            shutil.rmtree(self.path / name, ignore_errors=True)
            shutil.copytree(ROOT / name, self.path / name, ignore=shutil.ignore_patterns("build"))
        shutil.copy(ROOT / "Makefile", self.path)
        self.commit()
        self.git("branch", "-D", *LESSONS, check=False)

    def git(self, *arguments, cwd=None, check=True):
        status, output = run(["git", *arguments], cwd=cwd or self.path, env=self.env)
        assert status == 0 or not check, output
        return output.strip()

    def commit(self, *flags):
        self.git("add", "-A")
        self.git("-c", "user.name=Learner", "-c", "user.email=learner@example.org",
                 "commit", "-q", "--allow-empty", *(flags or ("-m", "Try something")))

    def make(self, *goals, **variables):
        return make("-s", *goals, cwd=self.path, env=self.env, **variables)

    def refresh(self):
        status, output = self.make("lesson-branches")
        assert status == 0, output
        return self.tips()

    def tips(self):
        return self.git("rev-parse", *LESSONS).split()

    def change(self, name):
        with open(self.path / name, "a") as file:
            file.write("\nOne more line.\n")


@pytest.fixture
def clone(tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("the branches are made from a git checkout, and this tree is not one")
    return Clone(tmp_path)


@pytest.fixture(params=["main", "branch"])
def place(request, tmp_path):
    """Gives, for a lesson, the folder and the command that make it there."""
    if request.param == "main":
        return lambda lesson: (ROOT, ["make", "-s", f"LESSON={lesson}", f"O={tmp_path}"])
    clone = request.getfixturevalue("clone")
    clone.refresh()

    def switch(lesson):
        clone.git("switch", "-q", lesson)
        return clone.path, ["make", "-s"]
    return switch


def test_each_branch_is_its_lesson_on_top_of_the_one_before(clone):
    tips = clone.refresh()
    assert len(tips) == 9
    assert clone.git("rev-list", "--reverse", tips[-1]).split() == tips
    for lesson in LESSONS:
        changed = clone.git("show", "--format=", "--name-only", "--no-renames", lesson).split()
        assert sorted(changed) == sorted(os.listdir(clone.path / "lessons" / lesson))
        assert not clone.git("diff", f"main:lessons/{lesson}", f"{lesson}^{{tree}}", "--", *changed)


def test_work_in_progress_is_left_alone(clone):
    clone.change("README.md")
    clone.git("add", "README.md")
    clone.change(f"lessons/{FIRST}/Makefile")
    state = [("status", "--porcelain", "--branch"), ("diff",), ("rev-parse", "HEAD")]
    before = [clone.git(*command) for command in state]
    status, output = clone.make("lesson-branches")
    assert status == 0 and "not yet committed" in output
    assert [clone.git(*command) for command in state] == before


def test_commits_depend_on_the_lessons_alone(clone):
    tips = clone.refresh()
    assert clone.refresh() == tips
    clone.git("branch", "-D", *LESSONS)
    clone.change("README.md")
    clone.commit()
    clone.git("switch", "-q", "--detach")
    clone.config.write_text("[commit]\ngpgSign = true\n[i18n]\ncommitEncoding = latin1\n")
    assert clone.refresh() == tips


def test_a_changed_lesson_moves_its_branch_and_the_later_ones(clone):
    old = clone.refresh()
    clone.change(f"lessons/{PREEMPTIVE}/notes.txt")
    clone.commit()
    new = clone.refresh()
    assert new[:4] == old[:4] and not set(new[4:]) & set(old)
    assert "One more line." in clone.git("show", f"{LESSONS[-1]}:notes.txt")


@pytest.mark.parametrize("flags", [(), ("--amend", "--no-edit")], ids=["commit", "amend"])
def test_a_learners_commit_is_kept(clone, flags):
    clone.refresh()
    clone.git("switch", "-q", PREEMPTIVE)
    clone.change("notes.txt")
    clone.commit(*flags)
    clone.git("switch", "-q", "main")
    clone.change(f"lessons/{FIRST}/notes.txt")
    clone.commit()
    tips = clone.tips()
    status, output = clone.make("lesson-branches")
    assert status != 0 and f"{PREEMPTIVE} has commits of your own" in output
    assert clone.tips() == tips
    clone.git(*re.search(r"`git (.*)`", output)[1].split())
    assert not set(clone.refresh()) & set(tips)
    assert clone.git("rev-parse", f"my-{PREEMPTIVE}") == tips[4]


def test_a_branch_that_is_checked_out_is_not_moved(clone, tmp_path):
    tips = clone.refresh()
    clone.git("worktree", "add", tmp_path / "second", PREEMPTIVE)
    assert clone.refresh() == tips
    clone.change(f"lessons/{FIRST}/notes.txt")
    clone.commit()
    status, output = clone.make("lesson-branches")
    assert status != 0 and f"{PREEMPTIVE} is out of date, but checked out in" in output
    assert clone.tips() == tips
    clone.git("switch", "--detach", cwd=tmp_path / "second")
    assert not set(clone.refresh()) & set(tips)


def test_branches_need_a_checkout(tmp_path):
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    status, output = run([sys.executable, tmp_path / "tools/lesson_branches.py"])
    assert status == 1 and "is not a git checkout" in output


@pytest.mark.parametrize("xlen", [32, 64])
def test_each_branch_runs_alone(clone, xlen):
    clone.refresh()
    outputs = set()
    for lesson in LESSONS:
        clone.git("switch", "-q", lesson)
        status, output = clone.make("qemu", input="q", XLEN=xlen, EXTRA_CFLAGS="-Werror")
        assert status == 0, f"{lesson}:\n{output}"
        assert not clone.git("status", "--porcelain")
        outputs.add(output)
    assert len(outputs) == len(LESSONS)


def test_switching_leaves_nothing_stale(clone):
    clone.refresh()
    on_main = clone.make("qemu", LESSON=1)
    assert on_main.status == 0 and "Hello OS!" in on_main.output
    clone.git("switch", "-q", SWITCH)
    assert clone.make("qemu").output != on_main.output
    # Even output that looks newer than every source.
    os.utime(clone.path / "build/rv32/os.elf", (2**32, 2**32))
    clone.git("switch", "-q", FIRST)
    assert clone.make("qemu") == on_main
    clone.git("switch", "-q", "main")
    assert clone.make("qemu", LESSON=1) == on_main
    status, output = clone.make("-j2", "qemu", BOARD="virt32")
    assert status == 0 and "Cairn " in output


@pytest.mark.parametrize("spelling", ["5", "05", PREEMPTIVE])
def test_spellings(tmp_path, spelling):
    assert make(LESSON=spelling, O=tmp_path).status == 0
    assert (tmp_path / "lessons" / PREEMPTIVE / "rv32/os.elf").exists()


@pytest.mark.parametrize("variables, choices", [
    ({"LESSON": "10"}, " ".join(LESSONS)), ({"LESSON": "%"}, " ".join(LESSONS)),
    ({"LESSON": "1", "XLEN": "16"}, "32 or 64"), ({"XLEN": "64"}, "virt32")])
def test_a_wrong_choice_gets_one_line(variables, choices):
    status, output = make("qemu", **variables)
    assert status != 0 and choices in output and len(output.splitlines()) == 1


def test_piped_input_arrives_and_its_end_ends_the_lesson(place):
    folder, command = place(KEYBOARD)
    status, output = run([*command, "qemu"], "#@~", cwd=folder)
    assert status == 0 and re.search("#.*@.*~", output, re.DOTALL)


def test_two_debuggers_stop_at_main_and_show_the_source(place):
    folder, command = place(SWITCH)
    flags = "GDB_FLAGS=-batch -ex 'info source' -ex 'info line _start' -ex 'shell sleep 0.5'"
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda _: run([*command, "debug", flags], cwd=folder), range(2)))
    for status, output in results:
        assert status == 0 and "breakpoint 1, main ()" in output, output
        assert re.search(r'Line \d+ of "(\./|lessons/[\w-]+/)?\w+\.s"', output)
        source = re.search(r"Located in (.*)/", output)[1]
        assert source == str(ROOT / "lessons" / SWITCH if folder == ROOT else folder)


def test_stop(place):
    folder, command = place(FIRST)
    command += ["debug", "XLEN=64", "GDB_FLAGS=-batch -ex 'p/x $$pc'"]
    status, output = run([*command, "STOP=_start"], cwd=folder)
    assert status == 0 and "$1 = 0x80000000" in output
    status, output = run([*command, "STOP=nowhere"], cwd=folder)
    assert status != 0 and "nowhere" in output and "Hello OS!" not in output


def test_debugging_on_a_terminal(place, tmp_path):
    folder, command = place(KEYBOARD)
    pid_file = tmp_path / "qemu.pid"
    with pexpect.spawn(command[0], [*command[1:], "debug", "GDB_FLAGS=-nx",
                                    f"QEMU_FLAGS=-pidfile {pid_file}"],
                       cwd=folder, env=environment(TERM="dumb"), timeout=TIMEOUT,
                       encoding="utf-8", dimensions=(500, 200)) as gdb:
        gdb.logfile_read = sys.stdout
        gdb.expect_exact("breakpoint 1, main ()")
        qemu = int(pid_file.read_text())
        for line in ("keys @", "continue"):
            gdb.expect_exact("(gdb) ")
            gdb.sendline(line)
        gdb.expect_exact("Continuing.")
        gdb.expect_exact("@")
        gdb.sendintr()
        gdb.expect_exact("received signal SIGINT")
        gdb.expect_exact("(gdb) ")
        gdb.sendline("quit")
        gdb.expect(pexpect.EOF)
        assert gdb.wait() == 0
    assert run(["ps", "-o", "stat=", "-p", qemu]).output.strip()[:1] in ("", "Z")


def test_a_server_waits_for_the_users_debugger(tmp_path):
    launch = make("-s", "launch-command", LESSON=SWITCH, O=tmp_path).output.splitlines()[-1]
    socket = tmp_path / "gdb"
    launch = launch.replace("tools/qemu.py", f"tools/debug.py --server {socket}")
    attach = (f"until [ -S {socket} ]; do sleep 0.05; done; gdb-multiarch -nx -batch "
              f"-ex 'target remote {socket}' -ex 'p/x $pc' -ex detach")
    status, output = run(["sh", "-c", f"{launch} & {attach}; wait $!"])
    assert status == 0 and "$1 = 0x1000" in output
