"""Applications outside the tree: the guide, the tarball, a submodule, app.mk and what is refused.

The two kernels built here are at -O0, which is quick and shows that nothing needs the optimiser.
"""

import json
import re
import shlex
import shutil
import tarfile

import pytest

from harness import ROOT, environment, make, run
from harness.process import BUILD_TIMEOUT

GUIDE = (ROOT / "docs/applications.md").read_text()
MAIN = "int main(void) { return 0; }\n"


def shell(command, folder, **variables):
    status, output = run(["sh", "-ec", command], timeout=BUILD_TIMEOUT, cwd=folder,
                         env=environment(**variables))
    assert status == 0, f"{command}\n{output}"
    return output


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def dist(tree, folder):
    assert make("-s", "dist", O=folder, cwd=tree) == (0, "")
    tarball, = folder.glob("cairn-[0-9]*.tar.gz")
    return tarball


def dates(tree):
    return {path.relative_to(tree): path.stat().st_mtime_ns for path in [tree, *tree.rglob("*")]}


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", GUIDE, re.M | re.S)


def follow(step, folder):
    """Runs one `$` line of the guide with its `(gdb)` lines. `...` stands for any text."""
    command, *lines = step.splitlines()
    typed = [line.removeprefix("(gdb) ") for line in lines if line.startswith("(gdb) ")]
    flags = "-nx -batch " + " ".join(f"-ex {shlex.quote(line)}" for line in typed)
    output = shell(command, folder, EXTRA_CFLAGS="-O0", GDB_FLAGS=flags)
    shown = "\n".join(line for line in lines if not line.startswith("(gdb) "))
    pattern = ".*".join(re.escape(part.strip("\n")) for part in shown.split("..."))
    assert re.search(pattern, output, re.S) and "warning:" not in output, f"{command}\n{output}"


def assert_refused(result, *words):
    assert result.status != 0 and len(result.output.splitlines()) == 1, result.output
    assert all(str(word) in result.output for word in words), result.output


@pytest.fixture
def outside(tmp_path):
    return write(tmp_path / "app", {"main.c": MAIN, "Makefile": f"include {ROOT}/Makefile\n"})


@pytest.fixture
def checkout():
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this tree is not a git checkout")


def test_the_guide_from_a_read_only_tarball(tmp_path):
    tarball, app = dist(ROOT, tmp_path), tmp_path / "app"
    app.mkdir()
    shell(blocks("sh")[0] + "chmod -R a-w cairn", app)
    before = dates(app / "cairn")
    try:
        steps = re.split(r"^\$ ", "".join(blocks("console")), flags=re.M)[1:]
        assert len(steps) >= 5
        follow(steps[0], app)
        app = app.rename(tmp_path / "moved with spaces")
        for step in steps[1:]:
            follow(step, app)
        assert (app / "Makefile").read_text() == blocks("make")[0]
        usage = shell("make help", app)
        assert "make qemu" in usage and "cairn/docs/" in usage and "make test" not in usage
        shell("make clean", app)
        assert {path.name for path in app.iterdir()} == {"Makefile", "app.mk", "cairn", "main.c"}
        assert dist(app / "cairn", tmp_path / "again").read_bytes() == tarball.read_bytes()
        assert dates(app / "cairn") == before
    finally:
        shell("chmod -R u+w cairn", app)


def test_submodule_with_the_guides_app_mk(checkout, tmp_path):
    """The origin is made afresh, as this checkout may be shallow or have uncommitted work."""
    tarball, app = dist(ROOT, tmp_path), tmp_path / "app"
    git = "git -c user.name=Test -c user.email=test@example.org -c protocol.file.allow=always"
    shell(f"""mkdir origin; cd origin; tar xf {tarball} --strip-components=1
              git init -q; git add .; {git} commit -qm Cairn
              git init -q {app}; cd {app}; {git} submodule add -q file://{tmp_path}/origin cairn
              make -C cairn new-app DIR=..""", tmp_path, GIT_CONFIG_GLOBAL="/dev/null")
    write(app, {"app.mk": blocks("make")[1] + "APP_LDFLAGS += -Wl,--require-defined=driver\n",
                "include/driver.h": "int driver(void);\n",
                "drivers/one.c": "#include <driver.h>\nint driver(void) { return 1; }\n"})
    before = dates(app / "cairn")
    output = shell("make -j2 trace EXTRA_CFLAGS='-O0 -g0'", app)
    assert "Cairn " in output and "reading 3\n" in output and "malloc/heap.c" in output
    assert (app / "build/virt32/os.elf").exists()
    assert "reporter" in str(json.loads((app / "build/trace.json").read_text()))
    assert dates(app / "cairn") == before
    write(app, {"cairn/untracked": ""})
    assert dist(app / "cairn", tmp_path / "again").read_bytes() == tarball.read_bytes()


def test_tarball_holds_what_git_tracks(checkout, tmp_path):
    tarball = dist(ROOT, tmp_path)
    top = tarball.name.removesuffix(".tar.gz")
    tracked = [name for name in shell("git ls-files", ROOT).splitlines() if (ROOT / name).exists()]
    with tarfile.open(tarball) as tar:
        assert sorted(tar.getnames()) == sorted(f"{top}/{name}" for name in tracked)
        assert tar.getmember(f"{top}/tools/setup.sh").mode == 0o755


@pytest.mark.parametrize("sign", [":=", "?="])
def test_app_mk_sets_the_kernel_and_the_command_line_wins(outside, sign):
    def assert_planned(settings, **variables):
        status, plan = make("-n", "qemu", cwd=outside, **variables)
        marks = ["BOARD='\"{BOARD}\"'", "-DCONFIG_DEBUG={DEBUG}", "malloc/{MALLOC}.c",
                 "--ram='{RAM}'", "-DCONFIG_TASK_STACK={CONFIG_TASK_STACK}"]
        assert status == 0, plan
        assert [mark for mark in marks if mark.format(**settings) not in plan] == []

    own = dict(BOARD="virt32", DEBUG=1, MALLOC="heap", RAM="32M", CONFIG_TASK_STACK=8192)
    given = dict(BOARD="virt", DEBUG=0, MALLOC="slab", RAM="64M", CONFIG_TASK_STACK=2048)
    write(outside, {"app.mk": "".join(f"{name} {sign} {own[name]} # why\n" for name in own)})
    assert_planned(own)
    assert_planned(given, **given)


@pytest.mark.parametrize("text, advice", [
    ("BOARD := pdp11", "virt32"), ("MALLOC := best", "slab or heap"), ("RAM := 12", "K, M or G"),
    ("BOARD := hifive1\nRAM := 1M", "16K"), ("APP_SOURCES += nowhere", "'nowhere' is not"),
])
def test_bad_app_mk_gets_one_line(outside, text, advice):
    assert_refused(make(cwd=write(outside, {"app.mk": text + "\n"})), advice)


def test_warnings_are_the_applications_own(outside):
    plan = make("-n", WERROR=1, cwd=outside).output
    assert " -W" not in re.search(r".* -c main.c .*", plan)[0]
    write(outside, {"app.mk": "APP_CFLAGS += -Wpadded -Wc90-c99-compat -Werror\n",
                    "main.c": "#include <os/queue.h>\n" + MAIN})
    shell(re.search(r"(.* -c main.c) ", make("-n", cwd=outside).output)[1]
          .replace("-MD -MP", "-fsyntax-only"), outside)


def test_library_is_linked_again_when_it_changes(cairn, tmp_path):
    write(tmp_path, {"main.c": "extern const char code;\nint main(void) { return code; }\n",
                     "app.mk": "APP_LDFLAGS += -L$(APP_DIR)/lib -lcode\n"})
    tools = make("-s", "--eval=show:;@echo $(CROSS_COMPILE) $(MACHINE_FLAGS)", "show",
                 BOARD="virt32").output
    prefix, flags = tools.strip().split(" ", 1)
    for code in (3, 4):
        write(tmp_path, {"lib/code.c": f"const char code = {code};\n"})
        shell(f"{prefix}gcc {flags} -c code.c; {prefix}ar rcs libcode.a code.o", tmp_path / "lib")
        assert cairn.run("virt32", tmp_path).status == code


def test_missing_main_is_named(cairn, tmp_path):
    write(tmp_path, {"main.c": "int mian(void) { return 0; }\n"})
    with pytest.raises(pytest.fail.Exception, match=f"failed:\nAPP={tmp_path} has no main"):
        cairn.elf("virt32", tmp_path)


def test_new_app_overwrites_nothing(tmp_path):
    write(tmp_path, {"main.c": "mine"})
    status, output = make("new-app", DIR=tmp_path)
    assert status != 0 and "already has main.c" in output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert_refused(make("new-app"), "DIR=path")


@pytest.mark.parametrize("name", ["a b", "a:b", "a#b", "a%b", "a'b", "a(b)", "a$b", "a;b", "a[b]"])
def test_awkward_path_is_refused_by_name(tmp_path, name):
    odd = write(tmp_path / name, {"main.c": MAIN, "Makefile": f"include {ROOT}/Makefile\n"})
    for variable in ("APP", "O", "DIR"):
        assert_refused(make("-n", "new-app", **{variable: odd}), f"{variable}='{odd}'")
    if " " not in name:
        assert_refused(make("-n", cwd=odd), "working directory", odd)
    (odd / "cairn").symlink_to(ROOT)
    write(odd, {"app/Makefile": "include ../cairn/Makefile\n"})
    assert_refused(make("-n", cwd=odd / "app"), "Cairn's tree", odd)
    assert_refused(make("-n", "-f", odd / "cairn/Makefile", cwd=tmp_path), "Cairn's tree")
