"""Makes a local branch of each committed lesson, for `make lesson-branches`.

Only objects and refs are written, never the index or a work tree. Either all branches move or none.
"""

from __future__ import annotations

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# A fixed name and time make the commits the same everywhere. They also mark a commit as ours:
# committing, amending and rebasing all put in another committer.
SIGNATURE = "Cairn lessons <lessons@cairn.invalid> 1767225600 +0000"


class Refusal(Exception):
    """Why no branch was changed, in one line for each reason."""


def git(*arguments: str, feed: str = "") -> str:
    result = subprocess.run(["git", *arguments], cwd=ROOT, input=feed, capture_output=True,
                            encoding="utf-8", errors="surrogateescape")
    if result.returncode != 0:
        raise Refusal(f"git {arguments[0]} failed: {result.stderr.strip()}")
    return result.stdout.rstrip("\n")


def entries(tree: str) -> dict[str, str]:
    """Maps each name in the tree to its mode, type and object."""
    lines = (line.split("\t", 1) for line in git("ls-tree", "-z", tree).split("\0") if line)
    return {name: entry for entry, name in lines}


def write_commits() -> dict[str, str]:
    """Maps each lesson to a commit of its folder laid over the lesson before it."""
    commits: dict[str, str] = {}
    files: dict[str, str] = {}
    parent = ""
    for lesson in sorted(name for name in entries("HEAD:lessons") if re.match(r"\d\d-", name)):
        files.update(entries(f"HEAD:lessons/{lesson}"))
        tree = git("mktree", "-z", feed="".join(f"{files[name]}\t{name}\0" for name in files))
        # Written out by hand, so that no setting of the user's can change it.
        text = f"tree {tree}\n{parent}author {SIGNATURE}\ncommitter {SIGNATURE}\n\n{lesson}\n"
        commits[lesson] = git("hash-object", "-t", "commit", "-w", "--stdin", feed=text)
        parent = f"parent {commits[lesson]}\n"
    return commits


def branch_tips() -> dict[str, str]:
    lines = git("for-each-ref", "--format=%(refname:strip=2) %(objectname)", "refs/heads")
    return dict(line.split(" ") for line in lines.splitlines())


def work_trees() -> dict[str, str]:
    """Maps each branch that is checked out to the folder where it is."""
    listing = git("worktree", "list", "--porcelain")
    found = re.findall(r"^worktree (.*)\nHEAD .*\nbranch refs/heads/(.*)", listing, re.MULTILINE)
    return {branch: folder for folder, branch in found}


def is_ours(commit: str) -> bool:
    header = git("cat-file", "commit", commit).split("\n\n")[0]
    return f"committer {SIGNATURE}" in header.splitlines()


def check_free_to_move(branches: list[str], tips: dict[str, str]) -> None:
    folders = work_trees()
    reasons = []
    for branch in branches:
        if branch in tips and not is_ours(tips[branch]):
            reasons.append(f"{branch} has commits of your own: keep them under another name with "
                           f"`git branch -m {branch} my-{branch}`")
        elif branch in folders:
            reasons.append(f"{branch} is out of date, but checked out in {folders[branch]}: "
                           "run `git switch --detach` there")
    if reasons:
        raise Refusal("\n".join([*reasons, "no branch was changed"]))


def refresh() -> None:
    if not (ROOT / ".git").exists():
        raise Refusal(f"{ROOT} is not a git checkout: use `make qemu LESSON=01`, which needs none")
    commits, tips = write_commits(), branch_tips()
    moving = [lesson for lesson in commits if tips.get(lesson) != commits[lesson]]
    check_free_to_move(moving, tips)
    # Naming the old value fails the whole transaction if a branch has moved in the meantime.
    git("update-ref", "-m", "make lesson-branches", "--stdin", feed="".join(
        f"update refs/heads/{lesson} {commits[lesson]} {tips.get(lesson, '')}\n"
        for lesson in moving))
    for lesson in commits:
        state = "unchanged" if lesson not in moving else "updated" if lesson in tips else "created"
        print(f"  {state:9} {lesson}")
    if git("--no-optional-locks", "status", "--porcelain", "--", "lessons"):
        print("cairn: the branches leave out what is not yet committed in lessons/",
              file=sys.stderr)


def main() -> int:
    try:
        refresh()
    except (Refusal, OSError) as error:
        for line in str(error).splitlines():
            print(f"cairn: {line}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
