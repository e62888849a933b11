"""Each paper's figures beside ours. A module's `section` takes the data folder, and returns Markdown."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("*", "\\*") for cell in line) + " |" for line in lines
    )


def verdict(holds: object) -> str:
    return "holds" if holds else "does not hold"


def quietly(stage: str, done: int, total: int) -> None:
    """In place of a progress bar."""
