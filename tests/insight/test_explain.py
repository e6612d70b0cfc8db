from html.parser import HTMLParser

import networkx as nx
import pytest

import nx_minorfree as mf
from nx_minorfree.division.pieces import Division
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.insight import sampling
from tests import naive
from tests.graphs import build


def test_a_mesh_is_explained_as_it_then_runs():
    G = nx.grid_2d_graph(40, 40)
    explanation = mf.explain(G)
    report = mf.distance_summary(G).report
    assert (explanation.method, explanation.reason) == (report.method, report.reason)
    assert "finding separators" not in report.seconds
    assert len(explanation.top_separator) == explanation.separator_sizes[0] <= 40
    assert not nx.is_connected(G.subgraph(set(G) - set(explanation.top_separator)))
    small, large = explanation.samples
    assert small.r < large.r
    assert small.patterns < large.patterns < len(G)
    kinds = {name.split()[0] for name in explanation.predictions}
    oracles = {name for name in mf.__all__ if name.endswith("Oracle")}
    assert kinds == {"summary", "betweenness", "DecrementalReachability", *oracles}
    for name in explanation.predictions:
        assert explanation.predictions[name].seconds > 0
        assert name in str(explanation)
    predicted = explanation.predictions["DistanceOracle labels"].nbytes
    assert predicted == pytest.approx(mf.DistanceOracle(G, method="labels").nbytes, rel=0.2)


def test_sampled_counts_are_the_true_numbers_of_patterns(monkeypatch):
    monkeypatch.setattr(sampling, "_PIECES", 1000)
    G = build("delaunay", 200)
    metric, rows = read_graph(G), naive.distances(G)
    [sample] = sampling.sample_patterns(metric, [30])
    division = Division(sampling.shortcuts_for(metric).tree, 30)
    nodes, counts = [metric.nodes[number] for number in division.tree.order], []
    for piece in map(division.piece, division.cells):
        outside = nodes[: piece.start] + nodes[piece.stop :]
        vectors = [[rows[source][nodes[rank]] for rank in piece.boundary] for source in outside]
        counts.append(len({tuple(d - min(vector) for d in vector) for vector in vectors}))
    assert sample.patterns == pytest.approx(sum(counts) / len(counts))


def test_a_small_world_is_told_to_search():
    explanation = mf.explain(nx.random_regular_graph(8, 2000, seed=1))
    assert explanation.method == "search"
    assert explanation.separator_sizes[0] > 250
    assert "no small separators" in explanation.predictions["DistanceOracle labels"].obstacle


def test_negative_weights_are_an_obstacle_not_an_error():
    explanation = mf.explain(nx.DiGraph([(0, 1, {"w": -1}), (1, 2, {"w": 2})]), "w")
    assert explanation.method is None
    assert "edge (0, 1) has the negative weight -1" in str(explanation)
    assert explanation.predictions["DistanceOracle labels"].nbytes > 0


@pytest.mark.parametrize("n", [0, 1, 3])
def test_tiny_graphs(n):
    assert 'would use "search"' in str(mf.explain(nx.path_graph(n)))


def test_node_names_stay_text_in_html():
    G = nx.relabel_nodes(nx.path_graph(100), lambda node: f"<b>{node}&")
    tags, text, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), text.append
    explanation = mf.explain(G)
    parser.feed(explanation._repr_html_())
    assert tags == {"p", "table", "tr", "th", "td"}
    assert explanation.top_separator[0] in "".join(text)
