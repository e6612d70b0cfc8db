import networkx as nx
from hypothesis import given

from nx_minorfree.graph.components import distance_bound
from nx_minorfree.graph.reading import read_graph
from nx_minorfree.search.single_source import Searcher, python_distances
from tests.graphs import graphs


@given(graphs(max_nodes=60))
def test_searches_give_networkx_values_types_and_order_within_the_bound(case):
    G, weight = case
    metric = read_graph(G, weight)
    searcher = Searcher(metric)
    for number, source in enumerate(G):
        reached = searcher.search([number])
        nodes = [metric.nodes[node] for node in reached.nodes]
        found = dict(zip(nodes, python_distances(metric, reached), strict=True))
        expected = nx.shortest_path_length(G, source, weight=weight)
        assert repr(found) == repr(expected)
        assert max(expected.values()) <= distance_bound(metric)
