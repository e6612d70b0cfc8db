"""Products with the matrix of distances, many columns in a ball, and the distances in a radius."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.calls import unseen

ENTRIES = {"d": {}, "d²": {"power": 2}, "a decay": {"decay": 1e-5}}


def later_product(G, entries, columns):
    operator = mf.distance_operator(G, "weight", **ENTRIES[entries])
    values = np.random.default_rng(0).normal(size=(len(G), columns))
    operator @ values[:, 0]
    return lambda: operator @ values


def scaling(G, weight):
    squares = mf.distance_operator(G, weight, power=2)
    centre = LinearOperator(squares.shape, lambda x: x - x.mean(), dtype=float)
    start = np.random.default_rng(0).normal(size=len(G))
    values, vectors = eigsh(-0.5 * centre @ squares @ centre, 3, which="LA", v0=start)
    return vectors * np.sqrt(values)


def balls_of(G, columns):
    values = np.random.default_rng(0).integers(5, size=(len(G), columns)).squeeze()
    return lambda: mf.ball_summary(unseen(G), 100_000, "weight", values=values)


class _Slow:
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600


class Products(_Slow):
    params = (list(ENTRIES), [1, 16])
    param_names = ("entries", "columns")

    def setup(self, entries, columns):
        self.product = later_product(datasets.real("road_ny"), entries, columns)

    def time_later_product(self, entries, columns):
        self.product()


class Scaling(_Slow):
    def setup(self):
        self.G, self.weight = datasets.named("mesh_bunny")
        mf.distance_operator(unseen(self.G), self.weight) @ np.ones(len(self.G))

    def time_scaling(self):
        scaling(unseen(self.G), self.weight)

    def peakmem_scaling(self):
        scaling(unseen(self.G), self.weight)


class Within(_Slow):
    def setup(self):
        self.G = datasets.real("road_ny")
        self.balls = balls_of(self.G, 10)
        self.time_ten_columns()
        self.time_distances_within()

    def time_ten_columns(self):
        self.balls()

    def time_distances_within(self):
        mf.distances_within(unseen(self.G), 10_000, "weight")
