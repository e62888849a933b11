"""Dynamic time warping (DTW) for models with sets. It forgives a repetition that starts in another posture.

`templates` and `cells` are laid out as in `warping`. After the cells comes one more word for each template,
which says how many of its cells may hold a path. The trail is a ring buffer of the stream's latest points.
"""

from ...viper import const, micropython, ptr16, ptr32

# The words of the plan.
TEMPLATES = const(0)
CELLS = const(1)
WIDTH = const(2)  # the number of inputs
HAS_GYRO = const(3)  # 1 if every second sensor is a gyroscope
MASK = const(4)  # of the trail
POSTURE = const(5)  # the squared distance between starting postures that costs 1 / 1,024 of a limit
NOISE = const(6)  # the energy of a bin without motion
SCALE = const(7)  # the score of a cost that equals the geometric mean of a limit and a match's energy
FLIPS = const(8)  # a bit for each input whose sign the way of wearing has changed
EXERCISE = const(9)  # of the last match
LAST_BINS = const(10)  # that match's length
SET_ENDS = const(11)  # a match that begins before this bin continues that match's set
HANDICAP = const(12)  # added to every score
SCRATCH = const(13)  # room for two points. After them comes each template's exercise.

# As in `warping` and `encoding`. Viper would look an imported constant up at each use.
_FIRST = const(0)
_END = const(1)
_LIMIT = const(2)
_SCORE = const(3)
_ENTRY_WORDS = const(4)
_COST = const(0)
_START = const(1)
_CELL_WORDS = const(2)
_DEAD = const(1 << 29)
_ONE = const(1024)
_ZERO = const(1024)


@micropython.viper
def keep(trail: ptr16, point: ptr16, plan: ptr32, number: int) -> int:
    """Put the point of bin `number` in the trail."""
    width = int(plan[WIDTH])
    row = (number & int(plan[MASK])) * width
    for axis in range(width):
        trail[row + axis] = point[axis]
    return 0


@micropython.viper
def extend(cells: ptr32, points: ptr16, trail: ptr16, templates: ptr32, plan: ptr32, number: int) -> int:
    """Extend the paths by bin `number`. A path pays once for its starting posture, and then for changes.

    Beside a gyroscope, acceleration counts double. A path is dropped at its template's limit, or at 1.4 times
    that for the exercise of the last match. Kept costs are under 2**29, and a step adds less than 2**30.
    """
    width = int(plan[WIDTH])
    has_gyro = int(plan[HAS_GYRO])
    now = (number & int(plan[MASK])) * width
    # The newest point, plus 4 * _ZERO, as it would be if the sensor were worn as in training.
    worn = SCRATCH + width
    for axis in range(width):
        value = int(trail[now + axis])
        if axis < 6 and (int(plan[FLIPS]) >> axis) & 1:
            value = 2 * _ZERO - value
        plan[SCRATCH + axis] = plan[worn + axis] = value + 4 * _ZERO
    for template in range(int(plan[TEMPLATES])):
        first = int(templates[_ENTRY_WORDS * template + _FIRST])
        end = int(templates[_ENTRY_WORDS * template + _END])
        limit = int(templates[_ENTRY_WORDS * template + _LIMIT])
        diagonal = 0
        sensor = 0
        while sensor < width:
            for axis in range(sensor, sensor + 3):
                value = int(plan[worn + axis]) - 4 * _ZERO - int(points[first * width + axis])
                diagonal += value * value
            sensor += 3 << has_gyro
        diagonal //= int(plan[POSTURE])
        diagonal = (diagonal >> 3) * (limit >> 7) if diagonal < 2 * _ONE else _DEAD
        if int(plan[SCRATCH + 2 * width + template]) == int(plan[EXERCISE]) and limit < _DEAD >> 1:
            limit += 2 * limit // 5
        diagonal_start = number
        below = _DEAD
        below_start = 0
        aligned = -1  # the start for which the scratch point was made
        top = first + int(cells[_CELL_WORDS * int(plan[CELLS]) + template])
        alive = first
        cell = first
        while cell < end:
            cost = diagonal
            start = diagonal_start
            diagonal = int(cells[_CELL_WORDS * cell + _COST])
            diagonal_start = int(cells[_CELL_WORDS * cell + _START])
            if diagonal < cost:
                cost = diagonal
                start = diagonal_start
            if below < cost:
                cost = below
                start = below_start
            below = _DEAD
            if cost < limit:
                if start != aligned:
                    # Its acceleration as if its path had begun in the template's posture.
                    aligned = start
                    at = (start & int(plan[MASK])) * width
                    sensor = 0
                    while sensor < width:
                        for axis in range(sensor, sensor + 3):
                            value = int(trail[at + axis])
                            if axis < 6 and (int(plan[FLIPS]) >> axis) & 1:
                                value = 2 * _ZERO - value
                            plan[SCRATCH + axis] = (
                                int(plan[worn + axis]) + int(points[first * width + axis]) - value
                            )
                        sensor += 3 << has_gyro
                at = cell * width
                axis = SCRATCH
                shift = 2 * has_gyro
                while axis < worn:
                    x = int(points[at]) + 4 * _ZERO - int(plan[axis])
                    y = int(points[at + 1]) + 4 * _ZERO - int(plan[axis + 1])
                    z = int(points[at + 2]) + 4 * _ZERO - int(plan[axis + 2])
                    cost += (x * x + y * y + z * z) << shift
                    shift = 2 * has_gyro - shift
                    at += 3
                    axis += 3
                if cost < limit:
                    below = cost
                    alive = cell + 1
            elif cell >= top:
                break
            below_start = start
            cells[_CELL_WORDS * cell + _COST] = below
            cells[_CELL_WORDS * cell + _START] = start
            cell += 1
        cells[_CELL_WORDS * int(plan[CELLS]) + template] = alive - first
    return 0


@micropython.viper
def score(templates: ptr32, cells: ptr32, trail: ptr16, plan: ptr32, number: int) -> int:
    """Score each template's path against the geometric mean of its limit and of the stream's energy.

    So stillness and noise match nothing, however slight the template. A match lasts from 0.5 to 3 times as
    long as its template. One that continues a set scores 1.4 times lower, but pays for a change of tempo.
    Under 480 bins of differences within ±2,046 square and sum to less than 2**31. Energy stops at 2**29.
    """
    width = int(plan[WIDTH])
    mask = int(plan[MASK])
    for template in range(int(plan[TEMPLATES])):
        end = int(templates[_ENTRY_WORDS * template + _END])
        length = end - int(templates[_ENTRY_WORDS * template + _FIRST])
        cost = int(cells[_CELL_WORDS * (end - 1) + _COST])
        start = int(cells[_CELL_WORDS * (end - 1) + _START])
        bins = number + 1 - start
        templates[_ENTRY_WORDS * template + _SCORE] = _ONE
        if cost >= _DEAD or 2 * bins < length or bins >= 3 * length:
            continue
        energy = bins * int(plan[NOISE])
        for axis in range(width):
            origin = int(trail[(start & mask) * width + axis])
            total = 0
            square = 0
            for at in range(start, number + 1):
                value = int(trail[(at & mask) * width + axis]) - origin
                total += value
                square += value * value
            if total < 0:
                total = 0 - total
            square -= total // bins * total + total % bins * total // bins
            if int(plan[HAS_GYRO]) and (axis // 3) & 1 == 0:
                square <<= 2
            energy = energy + square if square < _DEAD - energy else _DEAD
        mean = 1
        for _ in range(2):
            root = 23171
            while root * root > energy:
                root = (root + energy // root) >> 1
            mean *= root
            energy = int(templates[_ENTRY_WORDS * template + _LIMIT])
        if cost >> 2 >= mean:
            continue
        while cost >= 1 << 18:
            cost >>= 1
            mean >>= 1
        cost = cost * int(plan[SCALE]) // mean
        if int(plan[SCRATCH + 2 * width + template]) == int(plan[EXERCISE]) and start < int(plan[SET_ENDS]):
            value = bins - int(plan[LAST_BINS])
            total = bins + int(plan[LAST_BINS])
            cost = 5 * cost // 7 + 4 * _ONE * value * value // (total * total)
        templates[_ENTRY_WORDS * template + _SCORE] = cost + int(plan[HANDICAP])
    return 0
