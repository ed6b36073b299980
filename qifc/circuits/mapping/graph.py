"""Distances and paths along a device's couplers."""

from collections.abc import Sequence
from functools import cache

import rustworkx

from qifc.circuits.device import Pair

PATHS = 3  # shortest ones between two sites that are tried


class Graph:
    def __init__(self, sites: int, couplers: Sequence[Pair]) -> None:
        self.couplers = couplers
        graph: rustworkx.PyGraph[int, None] = rustworkx.PyGraph()
        graph.add_nodes_from(range(sites))
        graph.add_edges_from_no_data(couplers)
        self.distance: list[list[int]] = rustworkx.distance_matrix(graph).astype(int).tolist()
        self.largest = max(map(sorted, rustworkx.connected_components(graph)), key=len)
        self._neighbours = [sorted(graph.neighbors(site)) for site in range(sites)]
        self.paths = cache(self._paths)

    def _paths(self, first: int, last: int) -> list[tuple[int, ...]]:
        steps = self.distance[first][last]
        if steps == 1:
            return [(first, last)]
        nearer = [site for site in self._neighbours[first] if self.distance[site][last] == steps - 1]
        return [(first, *rest) for site in nearer for rest in self.paths(site, last)][:PATHS]
