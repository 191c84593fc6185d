"""Draws the kernel's workloads as an SVG bar chart, each scaled to the better peer."""

import peers
from tables import number

COLOURS = {"Cairn": "#0b6bcb", "ThreadX": "#8a8f98", "FreeRTOS": "#c9ccd1"}
WIDTH, LEFT, TOP, BAR, ROW = 720, 130, 62, 11, 43
UNIT = 200  # pixels for the better peer's figure
LONGEST = 2.5 * UNIT


def text(x, y, words, anchor="start", size=12):
    return f'<text x="{x:.0f}" y="{y}" text-anchor="{anchor}" font-size="{size}">{words}</text>'


def rectangle(x, y, width, height, colour):
    return f'<rect x="{x}" y="{y}" width="{width:.0f}" height="{height}" fill="{colour}"/>'


def legend():
    yield text(LEFT, 22, "Instructions per operation on rv32imac; shorter is better", size=14)
    for index, (name, colour) in enumerate(COLOURS.items()):
        yield rectangle(LEFT + 100 * index, 35, BAR, BAR, colour)
        yield text(LEFT + 100 * index + BAR + 5, 45, name)


def bars(top, name, ours, others):
    yield text(LEFT - 8, top + 2 * BAR - 1, name, "end")
    for index, (value, colour) in enumerate(zip((ours, *others), COLOURS.values())):
        y, length = top + index * BAR, UNIT * value / min(others)
        label = number(value) + (" (cut off)" if length > LONGEST else "")
        yield rectangle(LEFT, y, min(length, LONGEST), BAR - 1, colour)
        yield text(LEFT + min(length, LONGEST) + 4, y + BAR - 2, label, size=10)


def draw(figures):
    height = TOP + ROW * len(peers.WORKLOADS)
    parts = [rectangle(0, 0, WIDTH, height, "white"), *legend()]
    for row, (name, others) in enumerate(peers.WORKLOADS.items()):
        parts += bars(TOP + ROW * row, name, figures[name], others)
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
                      'font-family="sans-serif">', *parts, "</svg>\n"])
