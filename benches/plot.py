"""Draws docs/speed-ups.svg from the table of speed-ups in docs/performance.md."""

from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
COLUMN, COLOUR = "Speed-up", "#1f5fa8"
LEFT, TOP, ROW, BAR, PLOT_WIDTH = 120, 34, 22, 14, 480


def speed_ups() -> list[dict[str, str]]:
    """The rows of the first table that has the column."""
    for block in (DOCS / "performance.md").read_text().split("\n\n"):
        lines = [line.split("|")[1:-1] for line in block.splitlines()]
        rows = [[cell.strip(" *") for cell in line] for line in lines]
        if COLUMN in rows[0]:
            return [dict(zip(rows[0], row, strict=True)) for row in rows[2:]]
    raise SystemExit("performance.md has no table of speed-ups")


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}"'
    return f'<rect x="{x:.0f}" y="{y:.0f}" {size} fill="{colour}"/>'


def draw(rows: list[dict[str, str]]) -> str:
    bottom = TOP + ROW * len(rows)
    most = max(float(row[COLUMN]) for row in rows)
    unit = PLOT_WIDTH / most
    width, height = LEFT + PLOT_WIDTH + 50, bottom + 25
    parts = [box(0, 0, width, height, "white")]
    parts.append(text(LEFT, 18, "Times the speed of msolve, on one thread"))
    for tick in (1, *range(10, int(most) + 1, 10)):
        parts.append(box(LEFT + unit * tick, TOP - 4, 1, bottom - TOP + 4, "#ccc"))
        parts.append(text(LEFT + unit * tick, bottom + 15, f"{tick}×", "middle"))
    for place, row in enumerate(rows):
        top, ratio = TOP + ROW * place, float(row[COLUMN])
        parts.append(text(LEFT - 8, top + 11, row["System"], "end"))
        parts.append(box(LEFT, top, unit * ratio, BAR, COLOUR))
        parts.append(text(LEFT + unit * ratio + 5, top + 11, f"{ratio:.1f}"))
    size = f'width="{width}" height="{height}"'
    font = 'font-family="sans-serif" font-size="12"'
    start = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>'
    return "\n".join([start, *parts, "</svg>\n"])


if __name__ == "__main__":
    (DOCS / "speed-ups.svg").write_text(draw(speed_ups()), encoding="utf-8")
