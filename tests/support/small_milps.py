"""Seeded integer models that are small enough to enumerate."""

import itertools

import numpy as np

from support import grounded

_VALUES = np.array(list(itertools.product((-1, 0, 1, 2), (0, 1, 2), *[(0, 1)] * 8)))


class SmallMilp:
    """`optimum` is None if it is infeasible. Models with the same `seed` differ in their limits alone."""

    def __init__(self, seed, shift=0, maximize=False):
        random = np.random.default_rng(seed)
        costs, rows = random.integers(-40, 41, 10) / 4, random.integers(-3, 10, (4, 10))
        rows = rows * np.array([[1], [1], [1], [0.5]])
        least, most = random.integers(0, 14, 4) + shift, random.integers(2, 24, 4)

        def terms(numbers):
            return " + ".join(f"{number} * x[{k}]" for k, number in enumerate(numbers))

        self.text = (
            "var x[k in 0..9]: int >= -1 if k == 0 else 0, <= 2.5 if k <= 1 else 1\n"
            f"{'maximize' if maximize else 'minimize'} z: 7 + {terms(costs)}\n"
        ) + "".join(
            f"constraint c{k}: {least[k]} <= {terms(row)} <= {least[k] + most[k]}\n"
            for k, row in enumerate(rows)
        )
        self.matrix, sums = grounded(self.text).matrix, _VALUES @ rows.T
        points = _VALUES[((least <= sums) & (sums <= least + most)).all(axis=1)].astype(float)
        order = np.argsort(points @ costs)[:: -1 if maximize else 1]
        self.points, self.values = points[order], 7 + points[order] @ costs
        self.optimum = self.values[0] if len(points) else None
