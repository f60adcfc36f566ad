"""A short open path through points, where a move costs the time of its slower axis."""

import random
from collections import deque

import numpy as np

from harness.sphere.directions import Floats, nearest

_NEIGHBOURS = 10
_GAIN_S = 1e-9
_KICKS = 300
_MOST_POINTS_KICKED = 1000
_NEAR_ENOUGH = 1.09


def move_times_s(times_s: Floats, order: list[int]) -> Floats:
    """`times_s` holds each point's axis angles divided by the axes' speeds."""
    return np.asarray(np.abs(np.diff(times_s[order], axis=0)).max(axis=1))


def _serpentines(times_s: Floats) -> list[list[int]]:
    """To and fro along either axis, by exact rings and by strips."""
    orders = []
    spacing_s = (np.prod(np.ptp(times_s, axis=0) + 1e-6) / len(times_s)) ** 0.5
    for across, along in (times_s.T, times_s.T[::-1]):
        for strips in (np.round(across, 6), np.floor(across / (1.7 * spacing_s))):
            rank = np.unique(strips, return_inverse=True)[1]
            orders += [
                np.lexsort((np.where((rank + flip) % 2, -along, along), rank)).tolist() for flip in (0, 1)
            ]
    return orders


class _Tour:
    """A closed tour through the points and one free node, whose removal leaves the path.

    It improves by 2-opt and by moving short runs, trying only near neighbours.
    """

    def __init__(self, times_s: Floats, order: list[int]) -> None:
        self.free = len(times_s)
        self._x, self._y = times_s.T.tolist()
        self.near = [
            [self.free, *(other for other in row if other != point)]
            for point, row in enumerate(nearest(times_s, times_s, _NEIGHBOURS + 1, np.inf).tolist())
        ] + [[]]
        self.restore([*order, self.free])

    def restore(self, nodes: list[int]) -> None:
        self.nodes = nodes
        self.place: list[int] = np.argsort(nodes).tolist()

    def cost(self, a: int, b: int) -> float:
        if self.free in (a, b):
            return 0.0
        across, along = abs(self._x[a] - self._x[b]), abs(self._y[a] - self._y[b])
        return float(across if across > along else along)

    def beside(self, node: int, way: int) -> int:
        return self.nodes[(self.place[node] + way) % len(self.nodes)]

    def _exchange(self, a: int, b: int, c: int, d: int) -> None:
        """Replaces the edges a-b and c-d, which run the same way, with a-c and b-d."""
        nodes, place, count = self.nodes, self.place, len(self.nodes)
        if self.beside(a, 1) != b:
            a, b, c, d = b, a, d, c
        first, last = place[b], place[c]
        if (last - first) % count > count // 2:
            first, last = place[d], place[a]
        for _ in range(((last - first) % count + 1) // 2):
            nodes[first], nodes[last] = nodes[last], nodes[first]
            place[nodes[first]], place[nodes[last]] = first, last
            first, last = (first + 1) % count, (last - 1) % count

    def _improve_at(self, a: int) -> tuple[float, tuple[int, ...]]:
        cost, beside = self.cost, self.beside
        for way in (1, -1):
            b = beside(a, way)
            old = cost(a, b)
            for c in self.near[a]:
                if (saved := old - cost(a, c)) <= _GAIN_S:
                    break
                d = beside(c, way)
                if (gain := saved + cost(c, d) - cost(b, d)) > _GAIN_S:
                    self._exchange(a, b, c, d)
                    return gain, (a, b, c, d)
            before, run = beside(a, -way), [a]
            while len(run) <= 3:
                last, after = run[-1], beside(run[-1], way)
                freed = cost(before, a) + cost(last, after) - cost(before, after)
                for c in self.near[a]:
                    if (saved := freed - cost(a, c)) <= _GAIN_S:
                        break
                    for side in (way, -way):
                        d = beside(c, side)
                        if c in run or d in run or (c if side == way else d) == after or before in (c, d):
                            continue
                        if (gain := saved + cost(c, d) - cost(last, d)) > _GAIN_S:
                            early, late = (c, d) if side == way else (d, c)
                            self._exchange(before, a, early, late)
                            self._exchange(before, early, after, last)
                            if side == way and last != a:
                                self._exchange(early, last, a, late)
                            return gain, (before, after, a, last, c, d)
                run.append(after)
        return 0.0, ()

    def improve(self, nodes: list[int]) -> float:
        queue, total = deque(nodes), 0.0
        while queue:
            gain, touched = self._improve_at(queue.popleft())
            total += gain
            queue.extend(touched)
        return total

    def kick(self, rng: random.Random) -> None:
        """Swaps two neighbouring stretches and repairs round the cuts. A worse result is undone."""
        nodes, count = self.nodes, len(self.nodes)
        reach = min(30, count - 1)
        start = rng.randrange(count - reach)
        i, j, k = (start + offset for offset in sorted(rng.sample(range(1, reach + 1), 3)))
        ends = [nodes[at] for at in (i - 1, i, j - 1, j, k - 1, k)]
        a, b, c, d, e, f = ends
        cost = self.cost
        added = cost(a, d) + cost(e, b) + cost(c, f) - cost(a, b) - cost(c, d) - cost(e, f)
        kept = nodes[:], self.place[:]
        nodes[i:k] = nodes[j:k] + nodes[i:j]
        for at in range(i, k):
            self.place[nodes[at]] = at
        if self.improve(ends) < added - _GAIN_S:
            self.nodes, self.place = kept

    @property
    def path(self) -> list[int]:
        cut = self.place[self.free]
        return self.nodes[cut + 1 :] + self.nodes[:cut]


def shortest_order(times_s: Floats) -> list[int]:
    order = min(_serpentines(times_s), key=lambda order: move_times_s(times_s, order).sum())
    if len(order) < 8:
        return order
    tour = _Tour(times_s, order)
    tour.improve(order)
    # No path can beat the sum of each point's nearest step; a raster that comes near it is left alone.
    least_s = sum(tour.cost(point, near[1]) for point, near in enumerate(tour.near[:-1]))
    if len(order) <= _MOST_POINTS_KICKED and move_times_s(times_s, tour.path).sum() > _NEAR_ENOUGH * least_s:
        rng = random.Random(0)
        for _ in range(min(_KICKS, 2 * len(order))):
            tour.kick(rng)
    return tour.path
