"""Other people's code may define any name that is private to the kernel."""

import re

import pytest

from harness import run

# Every private global becomes a function of the application's, except for these variables.
VARIABLES = ["cpus", "page_map", "this_machine"]
MAIN = """
#include <os/malloc.h>
#include <os/time.h>
{definitions}
int main(void)
{{
    void *block = os_malloc(513);
    return !block || os_sleep(OS_MS(1)) || {checks} ? 1 : 42;
}}
"""


def private_names(shell_elf):
    kernel = shell_elf.parents[3] / "cairn"
    objects = [str(path) for pattern in ("*.o", "kernel/**/*.o", "lib/*.o")
               for path in kernel.glob(pattern)]
    listing = run(["readelf", "-sW", *objects]).output
    names = re.findall(r"(?:GLOBAL|WEAK) +DEFAULT +\d+ (?!os_|_|mem[a-z]+$|str[a-z]+$)(\w+)",
                       listing, re.M)
    public = {"malloc", "calloc", "realloc", "aligned_alloc", "free", "malloc_usable_size"}
    return sorted(set(names) - public)


def write_app(folder, names):
    functions = [name for name in names if name not in VARIABLES]
    definitions = [f"__attribute__((noipa)) int {name}(void) {{ return 7; }}" for name in functions]
    definitions += [f"volatile int {name} = 7;" for name in VARIABLES]
    checks = [f"{name}() != 7" for name in functions] + [f"{name} != 7" for name in VARIABLES]
    folder.mkdir(exist_ok=True)
    (folder / "main.c").write_text(MAIN.format(definitions="\n".join(definitions),
                                               checks=" || ".join(checks)))
    return folder


def test_application_defines_every_private_name(cairn, arch_board, tmp_path):
    names = private_names(cairn.elf(arch_board))
    assert {"panic", "cpus", "clock_init", "arch_switch", "application_task_ends"} <= set(names)
    app = write_app(tmp_path, sorted({*names, "vm_map"}))  # also where the kernel has none
    assert cairn.run(arch_board, app).status == 42

    output = cairn.debug(arch_board, app, ["print cpus", "os step-alloc", "os tasks", "os blocks",
                                           "os bt idle", "os check"])
    assert "$1 = 7" in output and "01 01 11" in output and "take 3 blocks" in output, output
    assert re.search(r"main +running", output) and "will start at idle" in output, output
    assert "Nothing is broken" in output, output


def test_kernel_headers_share_the_kernels_names(cairn, tmp_path):
    (write_app(tmp_path, ["panic"]) / "app.mk").write_text("APP_KERNEL_HEADERS := 1\n")
    with pytest.raises(pytest.fail.Exception, match="multiple definition of .panic"):
        cairn.elf("virt32", tmp_path)


@pytest.mark.parametrize("machine", ["virt32", "hifive1"])
def test_library_is_not_passed_over_for_the_kernel(cairn, machine, tmp_path):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs/clock.c").write_text("int clock_init(void) { return 42; }\n")
    (tmp_path / "main.c").write_text("int clock_init(void);\nint main() { return clock_init(); }\n")
    (tmp_path / "app.mk").write_text("""APP_LDFLAGS += $(APP_DIR)/libclock.a
$(APP_DIR)/libclock.a:
\t$(CROSS_CC) $(MACHINE_FLAGS) -c $(APP_DIR)/theirs/clock.c -o $@.o
\t$(CROSS_COMPILE)ar rcs $@ $@.o
""")
    assert cairn.run(machine, tmp_path).status == 42


def test_program_defines_the_names_of_its_runtime(cairn, tmp_path):
    program = tmp_path / "names"
    program.mkdir()
    (program / "main.c").write_text("""#include <stdio.h>
#include <stdlib.h>
int heap_create = 40, heap_add = 1, fault_misuse = 1;
int main(void) { printf("%d at %p\\n", heap_create + heap_add + fault_misuse, malloc(9)); }
""")
    assert "42 at 0x" in cairn.run("virt", input="run names\n", PROGRAMS=program).output
