"""Draws scaling.png from the first recipe in matrix.md."""

import doctest
from pathlib import Path

from matplotlib.figure import Figure

HERE = Path(__file__).parent


def draw():
    recipe = {}
    for example in doctest.DocTestParser().get_examples((HERE / "matrix.md").read_text("utf-8")):
        if "flat" not in recipe:
            exec(example.source, recipe)
    points, flat, faces, colour = (recipe[name] for name in ("points", "flat", "faces", "turn"))
    figure = Figure((9, 3.2), layout="constrained")
    cells = figure.add_gridspec(1, 2, width_ratios=(2, 3))
    left = figure.add_subplot(cells[0], projection="3d", title="the mesh")
    left.plot_trisurf(*points.T, triangles=faces, cmap="viridis").set_array(
        colour[faces].mean(axis=1)
    )
    left.collections[0].autoscale()
    left.view_init(55, -60)
    right = figure.add_subplot(cells[1], aspect="equal", title="scaled to two dimensions")
    right.tripcolor(*flat.T, faces, colour, edgecolors="white", linewidth=0.1)
    for axes in left, right:
        axes.set_axis_off()
    figure.savefig(HERE / "scaling.png", dpi=90)


if __name__ == "__main__":
    draw()
