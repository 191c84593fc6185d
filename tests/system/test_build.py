"""The build: what it refuses, what it rebuilds, and where it writes."""

import json
import os
import re
import shlex
import shutil

import pytest

from harness import ROOT, environment, make, run

MAIN = "int main(void)\n{\n    return %s;\n}\n"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def script(path, text):
    write(path, f"#!/bin/sh\n{text}\n").chmod(0o755)


def steps(*goals, **variables):
    """Runs make, and returns the files that it compiled and how often it linked."""
    status, output = make("-j2", *goals, **variables)
    assert status == 0, output
    return set(re.findall(r"^  (?:CC|AS) +(\S+)", output, re.M)), output.count("  LD  ")


def files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def copy_tree(tree):
    skipped = shutil.ignore_patterns(".*", "build", "docs", "tests", "__pycache__")
    return shutil.copytree(ROOT, tree, ignore=skipped)


def path_with(folder):
    return environment(PATH=f"{folder}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.parametrize("name, value, advice", [
    ("BOARD", "pdp11", "virt32"),
    ("BOARD", "virt virt32", "choose from"),
    ("APP", "no/such/folder", "user/shell"),
    ("APP", "docs", "C or assembly"),
    ("APP", "my app", "without spaces"),
    ("O", "a:b", "must be one path"),
    ("O", "", "must be one path"),
    ("O", ".", "holds sources"),
    ("O", "a$b", "must be one path"),
    ("APP", "leak", "user/examples/leak"),
    *(("RAM", ram, "K, M or G") for ram in ("lots", "128", "-1G", "", "0M", "1M2", "1M 2M")),
    ("CONFIG_MAIN_STACK", "64K", "decimal number"),
    ("CONFIG_IRQ_STACK", "4100", "multiple of 16"),
    ("CPUS", "9", "choose 1 to 8"),
    ("DEBUG", "yes", "0 or 1"),
    ("CROSS_COMPILE", "absent-", "install gcc-riscv64-unknown-elf"),
])
def test_bad_variable_gets_one_line(tmp_path, name, value, advice):
    status, output = make(**{"O": tmp_path, name: value})
    assert status != 0
    assert len(output.splitlines()) == 1 and value in output and advice in output, output


def test_compiler_without_the_boards_libgcc_is_named(tmp_path):
    script(tmp_path / "odd-gcc", 'case "$*" in *-lgcc*) exit 1;; esac')
    status, output = make(O=tmp_path, CROSS_COMPILE=tmp_path / "odd-")
    assert status != 0 and "odd-gcc cannot build for BOARD=virt" in output


def test_help_needs_no_compiler_and_agrees_with_the_manual():
    status, output = make("help", CROSS_COMPILE="absent-")
    names = re.findall(r"^  (make [\w-]+|[A-Z_]+(?==))", output, re.M)
    manual = (ROOT / "docs/building.md").read_text()
    assert status == 0 and {"make qemu", "BOARD"} <= set(names)
    assert [name for name in names if not re.search(rf"\| `{name}[` ]", manual)] == []


def test_only_what_changed_is_rebuilt(tmp_path):
    tree = copy_tree(tmp_path / "a tree")
    write(tree / "lib/extra.h", "int extra(void);\n")
    write(tree / "lib/extra.c", '#include "lib/extra.h"\nint extra(void) { return 1; }\n')
    write(tree / "user/one/main.c", MAIN % 1)
    write(tree / "user/two/main.c", MAIN % 2)

    def build(app="user/one", **variables):
        return steps("image", cwd=tree, APP=app, **variables)

    everything, _ = build()
    published = [tree / "build/virt/os.elf", tree / "build/virt/Image"]
    first = [path.read_bytes() for path in published]
    assert {"start.s", "lib/extra.c", "user/one/main.c"} <= everything
    assert build() == build(RAM="16M", QEMU_FLAGS="-smp 2") == (set(), 0)

    assert build("user/two") == ({"user/two/main.c"}, 1)
    assert all(path.read_bytes() not in first for path in published)
    assert build("./user/one/", O="./build/") == (set(), 0)
    assert [path.read_bytes() for path in published] == first

    (tree / "lib/extra.h").touch()
    assert build() == ({"lib/extra.c"}, 1)
    (tree / "boards/virt/memory.ld").touch()
    assert build() == (set(), 1)
    write(tree / "user/one/app.mk", "APP_CFLAGS += -DWORD='\"it is\"'\n")
    assert build() == ({"user/one/main.c"}, 1)
    assert build() == (set(), 0)
    (tree / "lib/extra.c").unlink()
    (tree / "lib/extra.h").unlink()
    assert build() == (set(), 1)

    for change in ("DEBUG=1", "EXTRA_CFLAGS=-DX"):
        planned = make("-n", "APP=user/one", change, cwd=tree).output
        assert set(re.findall(r" -c (\S\S+) -o ", planned)) == everything - {"lib/extra.c"}

    write(tree / "build/mine", "")
    assert make("clean", cwd=tree).status == 0
    assert [path.name for path in (tree / "build").iterdir()] == ["mine"]


def test_makefile_outside_the_tree(tmp_path):
    tree, app = copy_tree(tmp_path / "cairn"), tmp_path / "app"
    write(app / "Makefile", "APP := .\nBOARD := virt32\ninclude ../cairn/Makefile\n")
    write(app / "app.mk", "APP_SOURCES += $(APP_DIR)/more/main.c\n")
    write(app / "main.c", "int more(int);\n" + MAIN % "more(0)")
    write(app / "more/main.c", "int more(int unused) { return 7; }\n")
    before = files(tree)
    status, output = make("-j2", "qemu", cwd=app)
    assert status != 0 and "Error 7" in output and "warning" not in output, output
    assert files(tree) == before

    entries = json.loads((app / "build/compile_commands.json").read_text())
    assert {"main.c", "more/main.c"} <= {entry["file"] for entry in entries}
    entry = next(entry for entry in entries if entry["file"].endswith("lib/bits.c"))
    command = shlex.split(entry["command"])
    assert '-DCONFIG_BOARD="virt32"' in command
    assert run([*command, "-fsyntax-only"], cwd=entry["directory"]) == (0, "")

    moved = tree.rename(tmp_path / "moved")
    write(app / "Makefile", "APP := .\nBOARD := virt32\ninclude ../moved/Makefile\n")
    assert f"{moved}/start.s" in steps(cwd=app)[0]


def test_application_sees_only_public_headers(cairn, tmp_path):
    write(tmp_path / "main.c", '#include "lib/list.h"\n' + MAIN % 0)
    with pytest.raises(pytest.fail.Exception, match="lib/list.h: No such file"):
        cairn.elf("virt32", tmp_path)
    write(tmp_path / "app.mk", "APP_KERNEL_HEADERS := 1\n")
    assert cairn.run("virt32", tmp_path).status == 0


def test_kernel_setting_leaves_the_shared_kernel_alone(tmp_path):
    write(tmp_path / "app/main.c", MAIN % 0)
    write(tmp_path / "app/app.mk", "CONFIG_IRQ_STACK := 8192\n")
    status, output = make("-n", O=tmp_path / "out", APP=tmp_path / "app")
    compilations = [line for line in output.splitlines() if " -c start.s " in line]
    assert status == 0 and len(compilations) == 1
    assert "-DCONFIG_IRQ_STACK=8192" in compilations[0] and "/virt/apps/" in compilations[0]


def test_libgcc_matches_the_board(cairn, board, tmp_path):
    write(tmp_path / "main.c", "volatile long long big = 42000000000;\n"
          "volatile long double small = 1e9L;\n" + MAIN % "big / small + big % (big - 1)")
    assert cairn.run(board, tmp_path).status == 43


@pytest.mark.parametrize("absent", ["none", "libfdt-dev"])
def test_setup_installs_only_what_is_missing(tmp_path, absent):
    log = tmp_path / "log"
    script(tmp_path / "dpkg-query", f'[ "$4" != {absent} ] && echo installed')
    script(tmp_path / "apt-get", f'echo "$*" >>{log}')
    script(tmp_path / "sudo", 'exec "$@"')
    status, output = make("-s", "setup", env=path_with(tmp_path))
    assert status == 0
    if absent == "none":
        assert output == "" and not log.exists()
    else:
        assert log.read_text() == "update\ninstall -y --no-install-recommends libfdt-dev\n"


def test_other_goals_wait_for_setup_and_see_what_it_installed(tmp_path):
    script(tmp_path / "parcel", "echo the new compiler >&2; exit 1")
    script(tmp_path / "dpkg-query", '[ "$4" != gcc-riscv64-unknown-elf ] && echo installed')
    script(tmp_path / "apt-get", f"cp {tmp_path}/parcel {tmp_path}/new-gcc")
    script(tmp_path / "sudo", 'exec "$@"')
    _, output = make("-j2", "setup", "all", O=tmp_path, CROSS_COMPILE="new-",
                     env=path_with(tmp_path))
    assert (tmp_path / "virt/cairn/flags.log").read_text() == "the new compiler\n", output


def test_lint_reads_every_c_file(tmp_path):
    plan = make("-n", "lint", O=tmp_path).output
    tidied = set(" ".join(re.findall(r"report=\$\(printf (.*?)\| xargs", plan)).split())
    files = {str(path.relative_to(ROOT)) for folder in "boards kernel lib tests tools user".split()
             for path in (ROOT / folder).rglob("*.c")}
    assert files - tidied == set()
