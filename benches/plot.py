"""Draws docs/speed-ups.svg from the table of speed-ups in docs/performance.md."""

from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
# A column of the table, its legend, and its colour.
SERIES = [("Speed-up", "AVX-512 IFMA", "#1f5fa8"), ("AVX2", "AVX2", "#e69f00")]
LEFT, TOP, ROW, BAR, UNIT, MOST = 120, 50, 28, 10, 22, 22


def speed_ups() -> list[dict[str, str]]:
    """The rows of the first table that has all the columns."""
    for block in (DOCS / "performance.md").read_text().split("\n\n"):
        lines = [line.split("|")[1:-1] for line in block.splitlines()]
        rows = [[cell.strip(" *") for cell in line] for line in lines]
        if all(column in rows[0] for column, _, _ in SERIES):
            return [dict(zip(rows[0], row, strict=True)) for row in rows[2:]]
    raise SystemExit("performance.md has no table of speed-ups")


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}"'
    return f'<rect x="{x:.0f}" y="{y:.0f}" {size} fill="{colour}"/>'


def draw(rows: list[dict[str, str]]) -> str:
    bottom = TOP + ROW * len(rows)
    width, height = LEFT + UNIT * MOST + 20, bottom + 25
    parts = [box(0, 0, width, height, "white")]
    parts.append(text(LEFT, 18, "Times the speed of msolve, on one thread"))
    for tick in (1, *range(5, MOST, 5)):
        parts.append(box(LEFT + UNIT * tick, TOP - 4, 1, bottom - TOP + 4, "#ccc"))
        parts.append(text(LEFT + UNIT * tick, bottom + 15, f"{tick}×", "middle"))
    for place, row in enumerate(rows):
        parts.append(text(LEFT - 8, TOP + ROW * place + 14, row["System"], "end"))
    for series, (column, legend, colour) in enumerate(SERIES):
        parts.append(box(LEFT + 130 * series, 27, BAR, BAR, colour))
        parts.append(text(LEFT + 130 * series + 15, 36, legend))
        for place, row in enumerate(rows):
            top = TOP + ROW * place + BAR * series
            parts.append(box(LEFT, top, UNIT * float(row[column]), BAR, colour))
    size = f'width="{width}" height="{height}"'
    font = 'font-family="sans-serif" font-size="12"'
    start = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>'
    return "\n".join([start, *parts, "</svg>\n"])


if __name__ == "__main__":
    (DOCS / "speed-ups.svg").write_text(draw(speed_ups()), encoding="utf-8")
