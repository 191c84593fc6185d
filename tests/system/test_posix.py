"""The POSIX suite on the host, which shows that it tests the standard, and the layer's headers."""

import re
import sys

import pytest

from harness import ROOT, make, run

LAST_CASE = "ok the last thread ends the program"

PROGRAM = """
#include <limits.h>
#include <sys/types.h>
pthread_t from_sys_types;
char stack[PTHREAD_STACK_MIN + PTHREAD_KEYS_MAX];
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>
#if _POSIX_THREADS < 0 || _POSIX_MONOTONIC_CLOCK < 0 || defined bool && !defined __cplusplus
#error
#endif
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
int use(struct timespec *time) { return clock_gettime(CLOCK_MONOTONIC, time) + sched_yield(); }
"""


@pytest.mark.skipif(sys.platform != "linux", reason="not every host has all of POSIX threads")
def test_the_suite_passes_on_linux(tmp_path):
    sources = sorted(ROOT.glob("tests/target/posix/*.c"))
    assert run(["cc", "-std=c11", "-pthread", *sources, "-o", tmp_path / "suite"]) == (0, "")
    status, output = run([tmp_path / "suite"])
    assert (status, output.splitlines()[-1]) == (0, LAST_CASE), output


def test_the_last_thread_runs_the_exit_handlers(cairn):
    status, output = cairn.run("virt", "tests/target/posix", icount=True)
    assert status == 0 and LAST_CASE in output, output


def test_tasks_get_all_of_the_thread_local_storage(cairn, every_board):
    """This image has none that is initialised, so the linker drops .tdata."""
    listing = run(["readelf", "-lsW", cairn.elf(every_board, "tests/target/posix")]).output
    needed = re.search(r"^ +TLS +(?:\S+ +){4}(\S+)", listing, re.M)[1]
    given = re.search(r"(\w+) +0 NOTYPE .* _tls_size$", listing, re.M)[1]
    assert int(given, 16) == int(needed, 16)


@pytest.mark.parametrize("dialect", ["-xc -std=c11 -D_POSIX_C_SOURCE=200112L", "-xc -std=gnu11",
                                     "-xc++"])
def test_headers_suit_each_dialect(tmp_path, dialect):
    (tmp_path / "program").write_text(PROGRAM)
    compiler = make("-s", "--eval=cc:;@echo $(CROSS_CC) $(LIBC_FLAGS) $(POSIX_FLAGS)", "cc").output
    assert run([*compiler.split(), *dialect.split(), "-Wall", "-Wextra", "-Wundef", "-pedantic",
                "-fsyntax-only", tmp_path / "program"]) == (0, "")
