"""Subsequence dynamic time warping (DTW): finds the stretch of the stream that best matches each template.

`points` holds the templates' points end to end. `cells` has one cell for each of those points, which
remembers the cheapest warping path that ends there. `templates` has one entry for each template.
"""

from ...viper import const, micropython, ptr16, ptr32, words

# The words of an entry in `templates`.
FIRST = const(0)  # its first cell
END = const(1)  # the cell after its last
LIMIT = const(2)  # the cost that a path must stay under
SCORE = const(3)  # the distance of the match that ends at this bin
ENTRY_WORDS = const(4)

# The words of a cell.
COST = const(0)
START = const(1)  # the bin at which the path began
CELL_WORDS = const(2)

# The words of the plan of `score`.
_TEMPLATES = const(0)
_WIDTH = const(1)  # the number of inputs
_HAS_GYRO = const(2)
_MASK = const(3)  # of the history
_POSTURE = const(4)  # the squared distance between starting postures that adds 1 to a score

DEAD = const(1 << 29)  # the cost of a cell that holds no path
ONE = const(1024)  # a match scores less than this


def new_plan(templates: int, width: int, has_gyro: int, mask: int, posture: int) -> ptr32:
    plan = words(_POSTURE + 1)
    plan[_TEMPLATES] = templates
    plan[_WIDTH] = width
    plan[_HAS_GYRO] = has_gyro
    plan[_MASK] = mask
    plan[_POSTURE] = posture
    return plan


@micropython.viper
def warp(cells: ptr32, points: ptr16, point: ptr16, templates: ptr32, plan: ptr32, number: int) -> int:
    """Extend the paths by bin `number`. A path that reaches its limit can never match, and is dropped.

    Limits are under 2**29, and a squared distance over 48 axes is under 2**28.
    """
    width = int(plan[_WIDTH])
    for template in range(int(plan[_TEMPLATES])):
        limit = int(templates[ENTRY_WORDS * template + LIMIT])
        cell = int(templates[ENTRY_WORDS * template + FIRST])
        end = int(templates[ENTRY_WORDS * template + END])
        diagonal = 0
        diagonal_start = number
        below = DEAD
        below_start = 0
        while cell < end:
            cost = diagonal
            start = diagonal_start
            diagonal = int(cells[CELL_WORDS * cell + COST])
            diagonal_start = int(cells[CELL_WORDS * cell + START])
            if diagonal < cost:
                cost = diagonal
                start = diagonal_start
            if below < cost:
                cost = below
                start = below_start
            if cost < limit:
                at = cell * width
                axis = 0
                while axis < width:
                    value = int(points[at + axis]) - int(point[axis])
                    cost += value * value
                    axis += 1
            below = cost if cost < limit else DEAD
            below_start = start
            cells[CELL_WORDS * cell + COST] = below
            cells[CELL_WORDS * cell + START] = start
            cell += 1
    return 0


@micropython.viper
def score(templates: ptr32, cells: ptr32, points: ptr16, history: ptr16, plan: ptr32, number: int) -> int:
    """Score each template: its path's cost as a share of its limit, plus a price for a different posture.

    A match lasts from 0.4 to 3 times as long as its template.
    """
    width = int(plan[_WIDTH])
    mask = int(plan[_MASK])
    for template in range(int(plan[_TEMPLATES])):
        first = int(templates[ENTRY_WORDS * template + FIRST])
        end = int(templates[ENTRY_WORDS * template + END])
        cost = int(cells[CELL_WORDS * (end - 1) + COST])
        start = int(cells[CELL_WORDS * (end - 1) + START])
        total = ONE
        if (
            cost < DEAD
            and 5 * (number + 1 - start) >= 2 * (end - first)
            and number - start < 3 * (end - first)
        ):
            total = 0
            for axis in range(width):
                if (int(plan[_HAS_GYRO]) & (axis // 3)) == 0:
                    value = int(history[axis * (mask + 1) + (start & mask)]) - int(
                        points[first * width + axis]
                    )
                    total += value * value
            total = total // int(plan[_POSTURE]) + (cost << 2) // (
                (int(templates[ENTRY_WORDS * template + LIMIT]) >> 8) + 1
            )
        templates[ENTRY_WORDS * template + SCORE] = total
    return 0


@micropython.viper
def lowest(templates: ptr32, count: int) -> int:
    """The template with the lowest score under ONE, or -1."""
    best = -1
    least = ONE
    for template in range(count):
        if int(templates[ENTRY_WORDS * template + SCORE]) < least:
            least = int(templates[ENTRY_WORDS * template + SCORE])
            best = template
    return best


@micropython.viper
def forget(cells: ptr32, count: int, before: int) -> int:
    """End the paths that began before this bin."""
    for cell in range(count):
        if int(cells[CELL_WORDS * cell + START]) < before:
            cells[CELL_WORDS * cell + COST] = DEAD
    return 0
