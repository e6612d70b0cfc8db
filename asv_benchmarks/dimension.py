"""Shattering dimensions and the enumeration of multiballs."""

import math

import networkx as nx

import nx_minorfree as mf
from asv_benchmarks import datasets


class ExactDimension:
    params = (["balls", "li-parter", "bottleneck"], [None, "length"])
    param_names = ("system", "weight")

    def setup(self, system, weight):
        self.G = datasets.delaunay(100)
        position = self.G.nodes(data="pos")
        for u, v, data in self.G.edges(data=True):
            data["length"] = math.dist(position[u], position[v])
        mf.vc_dimension(self.G, weight, system=system, time_limit=0)

    def time_delaunay_100(self, system, weight):
        mf.vc_dimension(self.G, weight, system=system, time_limit=None)


class LargeGraph:
    params = ("delaunay", "mesh_bunny")
    param_names = ("graph",)
    seconds = 5

    def setup(self, graph):
        self.G = datasets.delaunay(35_000) if graph == "delaunay" else datasets.real(graph)
        self.ring = sorted(nx.descendants_at_distance(self.G, 0, 6))
        mf.vc_dimension(self.G, time_limit=0)

    def track_lower_bound(self, graph):
        return mf.vc_dimension(self.G, time_limit=self.seconds).value

    def peakmem_lower_bound(self, graph):
        mf.vc_dimension(self.G, time_limit=self.seconds)

    def time_multiball_vectors(self, graph):
        mf.multiball_vectors(self.G, [0, 2], nodes=self.ring)
