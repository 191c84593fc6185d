"""Programs as their user meets them: PROGRAMS=, the C runtime, and the shell's run and kill."""

import re

import pytest

from harness import ROOT, make

GREETER = '#include <stdio.h>\n' \
    'int main(int c, char **v) { printf("%s <%s>\\n", v[0], v[c - 1]); }\n'


def script(cairn, text, board="virt", **variables):
    status, output = cairn.run(board, input=text, RAM="32M", **variables)
    assert status == 0, output
    return output


def folder(path, source=GREETER):
    path.mkdir(parents=True)
    (path / "main.c").write_text(source)
    return path


def test_run_passes_arguments_and_refuses_mistakes(cairn, mmu_board):
    output = script(cairn, "run\nRUN hello MiXed -p\nrun fault\nrun nothing\nrun -p 16 hello\n"
                    "run -x 1 hello\nrun -l\nrun -l 2 hello\nrun -g 1M hello\nkill 1\nrun &\n",
                    mmu_board)
    assert output.count("programs: echo fault hello hog\n") == 3
    assert re.search(r"process (\d+)\nargv\[1\] = MiXed\nargv\[2\] = -p\n"
                     r"\[\1\] hello exited with status 0\n", output)
    assert "fault exited with status 2\n" in output
    assert "error: cannot run 'nothing'" in output
    assert "error: the priority must be below the shell's" in output
    assert output.count("usage: run [-g") == 4
    assert output.count("error: cannot run 'hello'") == 2
    assert "error: no process 1;" in output


def test_faults_are_told_and_every_page_comes_back(cairn, mmu_board):
    faults = ["null", "kernel", "text", "stack", "privileged", "recursion"]
    runs = "".join(f"run fault {name}\n" for name in faults)
    output = script(cairn, f"run hello\nmem\n{runs}run fault abort\nrun -l 100 hog memory\n"
                    "run hog memory\nmem\n", mmu_board)
    deaths = re.findall(r"fault died: (.+) at pc (0x\w+), address (0x\w+)\n", output)
    assert len(deaths) == len(faults)
    assert [address for _, _, address in deaths[:2]] == ["0x0", "0xffffffc000200000"]
    assert deaths[3][1] == deaths[3][2] and deaths[5][0] == "stack overflow"
    assert "fault exited with status 134\n" in output
    limited, unlimited = map(int, re.findall(r"malloc gave (\d+) KiB", output))
    assert 200 < limited < 400 and unlimited > 20_000
    before, after = re.findall(r"cairn> mem\n(.*?)cairn> ", output, re.S)
    assert before == after


def test_a_script_is_shared_with_the_program_that_reads_it(cairn):
    lines = [f"line {number} " + "x" * number for number in range(60)]
    output = script(cairn, "run echo\n" + "\n".join(lines) + "\nab\x7fc\r\n\x04"
                    + "run hello after\n" * 20 + "run echo\nlast")
    assert re.findall(r"^echo: (.*)$", output, re.M) == lines + ["ac", "last"]
    assert output.count("argv[1] = after\n") == 20
    assert output.count("echo exited with status 0") == 2


def test_ctrl_c_background_and_kill(cairn, mmu_board):
    shell = cairn.spawn(mmu_board, RAM="32M")
    shell.wait_for_prompt()
    shell.send("run -l 50 hog\r")
    shell.expect_exact("and then NULL")
    shell.send("\x03")
    assert "hog was killed\n" in shell.wait_for_prompt()

    pid = re.search(r"\[(\d+)\] fault started", shell.ask("run -g 30 -l 40 -p 3 fault loop&"))[1]
    assert re.search(rf"{pid} fault +running +3 +\d+ +\d+ +30 +40\n", shell.ask("jobs"))
    assert shell.ask(f"kill {pid}") == f"[{pid}] fault was killed\n"

    pid = re.search(r"\[(\d+)\] fault started", shell.ask("run fault loop &"))[1]
    assert "hello exited with status 0" in shell.ask("run hello")
    shell.ask(f"kill {pid}")

    # The second program is less urgent, so the first has ended when it has.
    output = shell.ask("run fault null &") + shell.ask("run -p 1 hello")
    assert output.count("fault died: ") == 1
    assert len(shell.ask("jobs").splitlines()) == 1


def test_without_an_mmu(cairn):
    output = script(cairn, "run hello\nrun\njobs\nkill 3\n", "virt32")
    assert output.count("error: not supported") == 4


def test_runtime_and_programs_outside_the_tree(cairn, mmu_board, tmp_path):
    named = [folder(tmp_path / "My-tool"), folder(tmp_path / "hello"), "tests/programs/runtime/"]
    app = folder(tmp_path / "app", "")
    folder(app / "extra")
    (app / "app.mk").write_text(f"APP_SOURCES := $(wildcard {ROOT}/user/shell/*.c)\n"
                                "PROGRAMS += $(APP_DIR)/extra\n")
    output = script(cairn, "run My-tool One\nrun hello Two\nrun extra 3\nrun runtime\n"
                    "run runtime twice\nrun runtime other\n", mmu_board, app=app,
                    PROGRAMS=" ".join(map(str, named)))
    for line in "My-tool <One>", "hello <Two>", "extra <3>", "root 6.481\natexit destructor":
        assert line in output
    assert output.count("exited with status 0") == 4
    assert "heap: double free at 0x" in output and 'assertion "strcmp' in output
    assert output.count("exited with status 134") == 2


@pytest.mark.parametrize("names, complaint", [
    ("missing", "is not a folder with C"), ("empty", "is not a folder with C"),
    ("a/tool b/tool", "more than one folder is named tool"), ("a;b", "must be one path")])
def test_bad_folders_get_one_line(tmp_path, names, complaint):
    (tmp_path / "empty").mkdir()
    folder(tmp_path / "a/tool")
    folder(tmp_path / "b/tool")
    status, output = make(O=tmp_path / "out",
                          PROGRAMS=" ".join(str(tmp_path / name) for name in names.split()))
    assert status != 0 and complaint in output and len(output.splitlines()) == 1


def test_only_an_image_that_starts_processes_holds_programs(cairn):
    assert b"Hello from process" in cairn.elf("virt").read_bytes()
    assert b"Hello from process" not in cairn.elf("virt", "user/examples/leak").read_bytes()


def test_a_task_and_a_process_work_together(cairn, mmu_board):
    output = script(cairn, "", mmu_board, app="user/examples/process_queues")
    assert re.findall(r"the mean is (\d+)", output) == ["10", "15", "30"]
    assert "and this task goes on\n" in output


def test_status_starts_on_a_fresh_line(cairn, tmp_path):
    source = '#include <stdio.h>\nint main(void) { printf("no newline"); }\n'
    output = script(cairn, "run terse\nrun hello\n", PROGRAMS=folder(tmp_path / "terse", source))
    assert re.search(r"^no newline\n\[\d+\] terse exited", output, re.M), output
    assert "\n\n[" not in output
