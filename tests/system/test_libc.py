"""The C library from outside: the console, arguments, and the ways to end."""

import re
import shutil

import pytest

from harness import make, run


def test_lines_come_out_whole_and_in_order(cairn, every_board):
    status, output = cairn.run(every_board, "libc", input="print\n", icount=True)
    assert "first second\n[libc]? print\n" in output
    lines = re.findall(r"^[abc]+$", output, re.MULTILINE)
    assert sorted(lines) == [letter * 150 for letter in "abc" for _ in range(4)], output
    assert lines != sorted(lines), "the tasks did not take turns"
    assert "endedkilled> 123handler\nheld\n? atexit destructor" in output
    assert status == 5


def test_input_is_edited_as_on_a_terminal(cairn):
    session = cairn.spawn("virt", "libc")
    session.expect_exact("[libc]? ")
    session.send("junk\x15ax\x7fb\r")
    session.expect("ax\b \bb\r+\n<ab\r+\n>")
    session.send("end\x04\x04")
    session.expect_exact("end<end>")
    assert session.wait_for_exit() == 5


@pytest.mark.parametrize("way, expected, last", [
    ("exit", 3, ">atexit destructor"), ("task_exit", 0, ">atexit destructor"), ("_Exit", 4, ">"),
    ("abort", 134, ">"), ("assert", 134, "function: main")])
def test_ways_to_end(cairn, arch_board, way, expected, last):
    status, output = cairn.run(arch_board, "libc", input=way + "\n")
    assert status == expected
    assert output.split("cairn: halted")[0].rstrip().endswith(last), output


def test_arguments_are_split_and_only_relink(cairn, tmp_path):
    app = shutil.copytree("tests/system/apps/libc", tmp_path / "mine")
    output = cairn.run("virt", app, ARGS="""-x "a b" '' 'say "$hi"' c\\ d #;*""").output
    assert """[mine][-x][a b][][say "$hi"][c d][#;*]? """ in output
    built = cairn.elf("virt", app).parent
    objects = {path: path.stat().st_mtime_ns for path in built.rglob("*.c.o")}
    for text in ("a b", "a  b"):
        assert f"[mine][{text}]? " in cairn.run("virt", app, ARGS=f"'{text}'").output
    assert objects and objects == {path: path.stat().st_mtime_ns for path in objects}
    for text, complaint in (("'open", "no closing quotation"), ("x" * 9000, "ARGS is too long")):
        with pytest.raises(pytest.fail.Exception, match=complaint):
            cairn.elf("virt", app, ARGS=text)


def test_an_application_may_replace_our_calls(cairn, tmp_path):
    (tmp_path / "main.c").write_text("""
        #include <stdio.h>
        _Static_assert(__STDC_HOSTED__, "hosted");
        int unlink(const char *path) { return *path; }
        int write = 1, kill = 2;
        int main(void) { puts("mine"); return remove("A") + write + kill; }""")
    status, output = cairn.run("virt", tmp_path)
    assert status == ord("A") + 3 and "mine\n" in output


def test_the_shell_carries_none_of_the_library(cairn):
    symbols = run(["nm", str(cairn.elf("hifive1"))]).output
    assert not re.search(r" (errno|lines|spare|handlers|__lock_\w+)$", symbols, re.MULTILINE)
    assert re.search(r"^0+ A _tls_size$", symbols, re.MULTILINE)


def test_without_picolibc(tmp_path):
    without = {"O": tmp_path, "BOARD": "virt32", "LIBC_SPECS": ""}
    status, output = make("-s", "-j2", "qemu", **without)
    assert status == 0 and "cairn> " in output, output
    status, output = make("-s", APP="tests/system/apps/libc", **without)
    assert status != 0 and "<assert.h> needs picolibc" in output


def test_cxx_objects_are_constructed_and_destroyed(cairn, tmp_path):
    (tmp_path / "objects.cc").write_text("""
        #include <stdio.h>
        struct Named {
            const char *name;
            Named(const char *given) : name(given) { printf("+%s", name); }
            virtual ~Named() { printf("-%s", name); }
        } global("global");
        extern "C" void use() { static Named local("local"); delete new Named("new"); }""")
    (tmp_path / "main.c").write_text("void use(void); int main(void) { use(); use(); }")
    (tmp_path / "app.mk").write_text(f"APP_LDFLAGS += {tmp_path}/objects.o")
    status, output = run(["riscv64-unknown-elf-g++", "--specs=picolibc.specs", "-march=rv32imac",
                          "-mabi=ilp32", "-fno-exceptions", "-fno-rtti", "-c", "objects.cc"],
                         cwd=tmp_path)
    assert status == 0, output
    status, output = cairn.run("virt32", tmp_path)
    assert status == 0 and "+global+local+new-new+new-new-local-global" in output
