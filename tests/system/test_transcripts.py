"""The GDB sessions that the README and the guide show are run afresh, and say what is shown.

A line `$ make debug ...` starts a session, and `(gdb) ...` lines are its commands. A line `...`
stands for any lines. Addresses, the kernel's line numbers and the use of stacks move as the kernel
grows, and are not compared.
"""

import re
import shlex

import pytest
from harness import ROOT

MARK = "@@"


def sessions(page):
    blocks = re.findall(r"^```console\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    for session in re.split(r"^\$ make debug ", "".join(blocks), flags=re.M)[1:]:
        start, *steps = re.split(r"^\(gdb\) ", session, flags=re.M)
        variables = dict(word.split("=", 1) for word in shlex.split(start.splitlines()[0]))
        yield pytest.param(variables, [step.split("\n", 1) for step in steps],
                           id=f"{page}-{variables['APP'].split('/')[-1]}")


def steady(line):
    line = re.sub(r"0x[0-9a-f]+", "ADDRESS", line)
    line = re.sub(r"((?:kernel|lib)/\S+):\d+", r"\1", line)
    return " ".join(re.sub(r"\d+ ?/ ?\d+", "STACK", line).split())


def pattern(shown):
    return "".join(r"(?:.*\n)*?" if line == "..." else re.escape(steady(line)) + r"\n"
                   for line in shown.splitlines() if line)


@pytest.mark.parametrize("variables, steps",
                         [*sessions("README.md"), *sessions("docs/debugging.md")])
def test_transcript(cairn, variables, steps):
    variables = dict(variables)
    commands = [line for command, _ in steps for line in (rf"echo {MARK}\n", command)]
    output = cairn.debug("virt", ROOT / variables.pop("APP"), [*commands, rf"echo {MARK}\n"],
                         **variables)
    answers = output.split(f"{MARK}\n")[1:-1]
    assert len(answers) == len(steps), output
    for (command, shown), answer in zip(steps, answers):
        said = "".join(steady(line) + "\n" for line in answer.splitlines() if line.strip())
        assert re.fullmatch(pattern(shown), said), f"{command}\n{answer}"


def test_the_guide_lists_every_command(cairn):
    listed = re.findall(r"^os (\S+) -- ", cairn.debug("virt", "user/shell", ["help os"]), re.M)
    guide = (ROOT / "docs/debugging.md").read_text()
    assert listed and sorted(listed) == sorted(re.findall(r"^\| `os ([\w-]+)", guide, re.M))
