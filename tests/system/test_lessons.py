"""Runs every lesson, and holds its README to what really happens."""

import re
import shutil

import pytest

from harness import ROOT, make

FOLDERS = sorted((ROOT / "lessons").glob("[0-9][0-9]-*"))
NAMES = ["01-HelloOs", "02-ContextSwitch", "03-MultiTasking", "04-TimerInterrupt", "05-Preemptive",
         "06-Spinlock", "07-ExternalInterrupt", "08-BlockDeviceDriver", "09-MemoryAllocator"]
PARTS = ["The idea", "The code", "Run it", "In GDB", "Exercises", "In the real kernel"]
PROMPT = "(gdb) "

each_lesson = pytest.mark.parametrize("lesson", NAMES)
each_width = pytest.mark.parametrize("xlen", [32, 64])


@pytest.fixture
def run_lesson(tmp_path):
    def run(lesson, goal="qemu", **variables):
        return make("-s", goal, LESSON=lesson, O=tmp_path, **variables)
    return run


def readme(lesson):
    return (ROOT / "lessons" / lesson / "README.md").read_text()


def shown(lesson, kind):
    return re.search(rf"```{kind}\n(.*?)```", readme(lesson), re.S)[1].splitlines()


def matches(expected, line):
    """lessons/README.md explains the three kinds of placeholder."""
    pattern = re.escape(expected).replace("<n>", r"\d+").replace(r"\." * 4, "[0-9a-f]{4}")
    found = re.fullmatch(re.sub(r"\\~\d+", r"(\\d+)", pattern), line)
    figures = map(int, re.findall(r"~(\d+)", expected))
    return bool(found) and all(abs(int(real) - figure) <= figure / 4
                               for real, figure in zip(found.groups(), figures))


def code_lines(path):
    text = re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)
    return [line.strip() for line in text.splitlines() if line.strip()]


def sources(folder):
    return [path for path in folder.iterdir() if path.suffix in {".c", ".h", ".s", ".ld"}]


def test_the_lessons_have_their_names():
    assert [folder.name for folder in FOLDERS] == NAMES


@each_lesson
@each_width
def test_the_output_is_as_shown(run_lesson, lesson, xlen):
    status, output = run_lesson(lesson, XLEN=xlen, input="hello\rq")
    expected, lines = shown(lesson, "output"), output.splitlines()
    assert status == 0, output
    assert len(lines) == len(expected) and all(map(matches, expected, lines)), output


@each_lesson
@each_width
def test_the_gdb_session_is_as_shown(run_lesson, tmp_path, lesson, xlen):
    session = shown(lesson, "gdb")
    script = tmp_path / "session.gdb"
    script.write_text("".join(line[len(PROMPT):] + "\n" for line in session
                              if line.startswith(PROMPT)))
    status, output = run_lesson(lesson, "debug", XLEN=xlen, GDB_FLAGS=f"-batch -x {script}")
    assert status == 0, output
    answers = [line for line in session if not line.startswith(PROMPT)]
    remaining = iter(output.splitlines())
    assert answers
    for answer in answers:
        assert any(matches(answer, line) for line in remaining), f"no {answer!r} in:\n{output}"


def test_no_piped_key_is_lost_and_the_end_of_input_ends_the_echo(run_lesson):
    text = "".join(f"line {number}\n" for number in range(300))
    assert run_lesson("07", input=text) == (
        0, f"Type something; q ends.\n{text}\nmain: the handler echoed {len(text)} keys\n")


def test_the_sector_is_in_the_file_afterwards(run_lesson, tmp_path):
    assert run_lesson("08").status == 0
    image = (tmp_path / "lessons/08-BlockDeviceDriver/rv32/disk.img").read_bytes()
    assert image[512:1024].rstrip(b"\0") == b"This stays when the power is off."


LOSE_THE_STACK = '__asm__ volatile("li sp, 0; sw zero, 0(sp)");'
TRAP_REPORT = "unexpected trap: mcause 0x7, mepc 0x8000"
BAD_FREE = "FAILED: free() is given what malloc() returned"


@pytest.mark.parametrize("lesson, file, old, new, report", [
    ("01", "main.c", "put_string(", LOSE_THE_STACK + "put_string(", TRAP_REPORT),
    ("02", "switch.s", "LOAD s5,", "LOAD t0,", "FAILED: the switch carries every s register"),
    ("04", "main.c", "timer_init();", LOSE_THE_STACK, TRAP_REPORT),
    ("06", "spinlock.c", "== 1)", "== 2)", "FAILED: no update is lost with the lock"),
    ("08", "lesson.mk", "bus.0", "bus.1", "FAILED: there is a disk in the first virtio slot"),
    ("09", "page.c", "(size - 1) / BLOCK_SIZE + 1", "size / BLOCK_SIZE", "FAILED: the flags"),
    ("09", "main.c", "free(memory);", "free(memory); free(memory);", BAD_FREE),
    ("09", "main.c", "free(memory);", "free((char *)memory + BLOCK_SIZE);", BAD_FREE),
], ids=["trap", "switch", "trap-with-vector", "lock", "no-disk", "rounding", "twice", "middle"])
def test_a_mistake_is_reported_and_fails(tmp_path, lesson, file, old, new, report):
    for folder in FOLDERS[:int(lesson)]:
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    text = (tmp_path / file).read_text()
    assert old in text
    (tmp_path / file).write_text(text.replace(old, new, 1))
    status, output = make("-s", "qemu", cwd=tmp_path)
    assert status != 0 and report in output, output


def test_each_lesson_can_be_read_in_one_sitting():
    earlier = {}
    for folder in FOLDERS:
        files = {path.name: code_lines(path) for path in sources(folder)}
        added = sum(line not in earlier.get(name, []) for name in files for line in files[name])
        assert added < (300 if earlier else 80), f"{folder.name} adds {added} lines of code"
        assert all(files[name] != earlier.get(name) for name in files), "a file is a mere copy"
        earlier.update(files)


@each_lesson
def test_the_readme_is_complete_and_names_real_files(lesson):
    parts = dict(re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", readme(lesson), re.S | re.M))
    assert [title for title in parts if title in PARTS] == PARTS
    assert "```" in parts["The idea"], "there is no diagram"
    assert len(re.findall(r"^\d\. ", parts["Exercises"], re.M)) in (2, 3)
    for path in sources(ROOT / "lessons" / lesson):
        assert path.stem + "." in parts["The code"], f"{path.name} is not explained"
    named = re.findall(r"`([\w/]+\.\w+)`", parts["In the real kernel"])
    assert named and [name for name in named if not (ROOT / name).exists()] == []
