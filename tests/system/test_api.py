"""The public headers: each stands alone in C and C++, and docs/api.md indexes all their calls."""

import re

import pytest

from harness import ROOT, make, run

HEADERS = sorted((ROOT / "include/os").glob("*.h"))
STRICT = ("-pedantic-errors -Werror -Wall -Wextra -Wconversion -Wsign-conversion -Wshadow -Wundef "
          "-Wcast-qual -Wcast-align -Wredundant-decls").split()

USES = {
    "cond": "os_cond_t cond = OS_COND_INITIALIZER;",
    "cpu": "unsigned affinity = OS_CPU(0) | OS_CPU(2);",
    "event": "os_event_t event = OS_EVENT_INITIALIZER;",
    "mutex": "os_mutex_t mutex = OS_MUTEX_INITIALIZER(0);",
    "pool": "char storage[OS_POOL_STORAGE_SIZE(24, 10)];",
    "sem": "os_sem_t sem = OS_SEM_INITIALIZER(0, 1);",
    "time": "os_time_t times[] = {OS_US(1), OS_MS(2u), OS_SEC(-3), OS_NO_WAIT, OS_FOREVER};",
    "work": "os_work_queue_t queue = OS_WORK_QUEUE_INITIALIZER;\n"
            "os_work_t work = OS_WORK_INITIALIZER(NULL, NULL);",
}


def code_of(header):
    return re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S)


def public_names(header):
    """Functions, initialisers, and macros with arguments. A private name ends in an underscore."""
    code = code_of(header)
    functions = set(re.findall(r"\b(os_\w+)\(", code)) - set(re.findall(r"\bos_\w+_t\b", code))
    macros = re.findall(r"^#define (OS_\w+_INITIALIZER|OS_\w+(?=\())", code, re.M)
    own = {name for name in functions if re.search(rf"^(\w.*\W)?{name}\(", code, re.M)}
    return {name for name in {*own, *macros} if not name.endswith("_")} - {"OS_PRINTF_LIKE"}


@pytest.mark.parametrize("language, standard", [("c", "c11"), ("c++", "c++11")])
def test_each_header_compiles_alone(tmp_path, language, standard):
    for header in HEADERS:
        use = USES.get(header.stem, "")
        assert all(name in use for name in public_names(header) if name.isupper()), header
        # A second declaration with C linkage is an error if the first had C++'s.
        calls = [name for name in public_names(header) if name.islower()]
        if language == "c++" and "static inline" not in code_of(header):
            use += "".join(f'\nextern "C" decltype({name}) {name};' for name in calls)
        (tmp_path / f"{header.stem}.c").write_text(
            f"#include <os/{header.name}>\n" * 2
            + '#pragma GCC diagnostic ignored "-Wredundant-decls"\n' + use + "\n")
    compiler = make("-s", "--eval=compiler:;@echo $(CROSS_CC)", "compiler").output.strip()
    assert run([compiler, "-x", language, f"-std={standard}", "-ffreestanding", "-fsyntax-only",
                *STRICT, "-Iinclude", *tmp_path.glob("*.c")]) == (0, "")


def test_the_index_has_every_call_and_no_other():
    rows = re.findall(r"^\| \[os/(\S+)\]\(\.\./include/os/\1\) \|.*\|(.*)\|$",
                      (ROOT / "docs/api.md").read_text(), re.M)
    listed = {(header, name) for header, names in rows for name in re.findall(r"`(\w+)`", names)}
    declared = {(header.name, name) for header in HEADERS for name in public_names(header)}
    assert ("task.h", "os_task_create") in declared
    assert sorted(declared - listed) == [], "missing from docs/api.md"
    assert sorted(listed - declared) == [], "in docs/api.md, but not in that header"
