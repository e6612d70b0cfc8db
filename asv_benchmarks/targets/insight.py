"""How well `explain` predicts, and how quickly large graphs are drawn."""

import io

import numpy as np

import nx_minorfree as mf
from asv_benchmarks import datasets
from asv_benchmarks.summary import warm_up
from asv_benchmarks.targets import Row, seconds
from asv_benchmarks.targets.summary import first_call


def predictions():
    datasets.real("water_net6")  # skips without the data
    warm_up()
    for path in sorted(datasets.folder().glob("*.npz")):
        G, weight = datasets.named(path.stem)
        actual = first_call(G, weight, 1)
        if actual > 0.5:
            predicted = mf.explain(G, weight).predictions["summary"].seconds
            times = f"predicted {predicted:.2f} s", f"actual {actual:.2f} s"
            error = max(predicted / actual, actual / predicted)
            yield Row(f"explain on {path.stem}", *times, error, 3, "× off", at_most=True)


def pictures():
    from matplotlib.figure import Figure

    def render(draw, *args):
        draw(G, *args, pos=pos, ax=Figure().subplots()).figure.savefig(io.BytesIO())

    G = datasets.real("road_ny")
    pos = dict(enumerate(np.load(datasets.folder() / "road_ny.npz")["xy"].tolist()))
    warm_up()
    for draw, *args in (mf.draw_division,), (mf.draw_patterns, "weight"):
        took = seconds(render, draw, *args)
        yield Row(f"{draw.__name__} of road_ny, saved", "", "", took, 10, "s", at_most=True)


TARGETS = [predictions, pictures]
