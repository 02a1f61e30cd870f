"""The small examples, against enumeration, NetworkX and published optima."""

from itertools import product

import networkx as nx
import pytest

import rmsdsl
from support import EXAMPLES


def optimum(name):
    return rmsdsl.load(EXAMPLES / f"{name}.rms").solve().objective


def test_knapsack():
    weights, values = (5, 4, 6, 3), (10, 40, 30, 50)
    packs = [[k for k in range(4) if taken[k]] for taken in product((0, 1), repeat=4)]
    best = max(sum(values[k] for k in pack) for pack in packs if sum(weights[k] for k in pack) <= 10)
    assert optimum("knapsack") == best


def test_shortest_path():
    arcs = ["d s 3", "d m 8", "s m 4", "s p 9", "m p 2", "m g 7", "p g 3"]
    graph = nx.parse_edgelist(arcs, create_using=nx.DiGraph, data=[("weight", int)])
    assert optimum("shortest_path") == nx.dijkstra_path_length(graph, "d", "g")


def test_transport():
    assert optimum("transport") == pytest.approx(153.675)


def test_lot_sizing():
    assert optimum("lot_sizing") == pytest.approx(90)
