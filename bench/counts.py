"""Numbers of repairs, each by a recurrence that shares nothing with repairlog."""

from pathlib import Path


def chain(size: int, _: Path) -> int:
    counts = [1, 1, 2]
    while len(counts) <= size:
        counts.append(counts[-2] + counts[-3])
    return counts[size]


def tree(size: int, _: Path) -> int:
    """By node: the ways below it where it is kept, where it is not, and where neither it nor a child is."""
    kept, removed, alone = ([1] * size for _ in range(3))
    for node in reversed(range(1, size)):
        parent = (node - 1) // 3
        attacked = removed[node] - alone[node]
        kept[parent] *= removed[node]
        removed[parent] *= kept[node] + attacked
        alone[parent] *= attacked
    return kept[0] + removed[0] - alone[0]


def bookings(_: int, folder: Path) -> int:
    """The next booking that is kept starts before any later one ends."""
    lines = (folder / "booking.csv").read_text().splitlines()[1:]
    spans = [(int(line.split(",")[1]), int(line.split(",")[2])) for line in lines]
    after: dict[int, int] = {}
    for time in sorted({-1, *(last for _, last in spans)}, reverse=True):
        later = [span for span in spans if span[0] >= time]
        soonest = min((last for _, last in later), default=0)
        after[time] = sum(after[last] for first, last in later if first < soonest) or 1
    return after[-1]
