"""dist.py NAME FOLDER: packs this tree as FOLDER/NAME.tar.gz.

Only the names, contents and execute bits of the files reach the tarball, so it is reproducible.
"""

import fnmatch
import gzip
import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# The date of every file: 1 January 2020. Make and tar both complain of one near 1970.
DATE = 1577836800


def tracked_files() -> list[Path]:
    git = subprocess.run(["git", "-C", ROOT, "ls-files", "-z"], stdout=subprocess.PIPE)
    if git.returncode != 0:
        sys.exit(f"dist: git cannot list the files of {ROOT}")
    paths = (ROOT / os.fsdecode(name) for name in set(git.stdout.split(b"\0")))
    return [path for path in paths if path.is_file()]


def found_files(folder: Path, output: Path, ignored: list[str]) -> Iterator[Path]:
    for path in folder.iterdir():
        names = path.name, f"/{path.relative_to(ROOT)}"
        if path == output or any(fnmatch.filter(names, pattern) for pattern in ignored):
            continue
        yield from found_files(path, output, ignored) if path.is_dir() else [path]


def source_files(output: Path) -> list[Path]:
    """In a submodule .git is a file. A tree unpacked inside another repository has none."""
    if (ROOT / ".git").exists():
        return tracked_files()
    ignored = [line.rstrip("/") for line in (ROOT / ".gitignore").read_text().split()]
    return list(found_files(ROOT, output, ignored))


def pack(name: str, files: list[Path]) -> bytes:
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w", format=tarfile.GNU_FORMAT) as tar:
        for path in sorted(files):
            data = path.read_bytes()
            entry = tarfile.TarInfo(f"{name}/{path.relative_to(ROOT)}")
            entry.size, entry.mtime = len(data), DATE
            entry.mode = 0o755 if path.stat().st_mode & 0o100 else 0o644
            tar.addfile(entry, io.BytesIO(data))
    return gzip.compress(archive.getvalue(), compresslevel=6, mtime=0)


def main(name: str, output: Path) -> None:
    tarball = pack(name, source_files(output))
    output.mkdir(parents=True, exist_ok=True)
    (output / f"{name}.tar.gz").write_bytes(tarball)


if __name__ == "__main__":
    try:
        main(sys.argv[1], Path(sys.argv[2]).resolve())
    except OSError as error:
        sys.exit(f"dist: {error.filename}: {error.strerror}")
