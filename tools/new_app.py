"""new_app.py FOLDER: copies user/starter there, with a Makefile that leads back to this tree."""

import os
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
UNSAFE = r"""[\s:;%*?\[\]()'"`\\&|<>=,$#]"""

MAKEFILE = """\
# `make help` lists the commands. Flags and settings go in app.mk.
CAIRN := {cairn}
include $(CAIRN)/Makefile
"""


def way_to_cairn(folder: Path) -> str:
    """Relative if Cairn lies inside the folder, so that the two can move together."""
    way = str(ROOT.relative_to(folder) if folder in ROOT.parents else ROOT)
    if re.search(UNSAFE, way):
        sys.exit(f"new-app: Cairn's tree '{ROOT}' has a path that make cannot handle: move it")
    return way


def write_starter(folder: Path) -> None:
    files = {path.name: path.read_text() for path in sorted((ROOT / "user/starter").iterdir())}
    files["Makefile"] = MAKEFILE.format(cairn=way_to_cairn(folder))
    # Make would read the last two in place of ours.
    taken = [name for name in (*files, "GNUmakefile", "makefile") if os.path.lexists(folder / name)]
    if taken:
        sys.exit(f"new-app: {folder} already has {', '.join(taken)}: nothing was written")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    print(f"Wrote {', '.join(files)}. Next: cd {folder} && make qemu")


if __name__ == "__main__":
    try:
        write_starter(Path(sys.argv[1]).resolve())
    except OSError as error:
        sys.exit(f"new-app: {error.filename}: {error.strerror}")
