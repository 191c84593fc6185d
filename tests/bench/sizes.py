"""How large the kernel's code and objects are."""

import re

from runner import Build, figures_in

# README.md gives the rule behind these two.
COUNTED = re.compile(r"kernel/sched/(?!pool\.)|kernel/irq\.c|lib/(timebase|bits)\.c"
                     r"|kernel/arch/.*/(context|switch|vectors|clint|timer|interrupts)\.[cs]")
CODE_SECTION = re.compile(r"^ \.(?:text|init_text)\.?(\S*)\s+0x\w+\s+(0x\w+) (\S+)$", re.MULTILINE)


def linked_code(link_map):
    """(bytes, file, function) for all the code that the linker kept."""
    kept = link_map.read_text().partition("Linker script and memory map")[2]
    return [(int(size, 16), path.rpartition("/cairn/")[2].removesuffix(".o"), name or "(others)")
            for name, size, path in CODE_SECTION.findall(kept)]


def code_figures(options):
    build = Build(options.build_dir, options.board, EXTRA_CFLAGS="-Os")
    link_map = build.folder.resolve() / f"{options.board}.map"
    build.make("all", APP="tests/bench/kernel", APP_LDFLAGS=f"-Wl,-Map={link_map}")
    code = linked_code(link_map)
    counted = sorted((part for part in code if part[0] and COUNTED.match(part[1])),
                     key=lambda part: (part[1], -part[0]))
    listing = "".join(f"{size:5} {path} {name}\n" for size, path, name in counted)
    (options.build_dir / f"{options.board}-code.txt").write_text(listing)
    yield "code_bytes", sum(size for size, _, _ in counted)
    yield "image_code_bytes", sum(size for size, _, _ in code)


def object_figures(options):
    return figures_in(Build(options.build_dir, options.board).boot("tests/bench/objects"))
