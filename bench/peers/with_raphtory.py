"""Raphtory: a PersistentGraph with the version as its time, kept in its append-only cache file.

It cannot delete a node, so a node has a property that says whether it is there.
"""

import os

import pyarrow
import pyarrow.compute
import pyarrow.csv
import raphtory
from raphtory import PersistentGraph

RELEASE = raphtory.version()
NODES = ["id", "label", "name", "city", "age", "score"]
EDGES = ["src", "dst", "label", "weight"]


def csv(folder, table, columns, version):
    rows = pyarrow.csv.read_csv(f"{folder}/{table}.csv", pyarrow.csv.ReadOptions(column_names=columns, skip_rows=1))
    return rows.append_column("time", pyarrow.repeat(version, len(rows)))


def sync(folder):
    for parent, _, names in os.walk(folder):
        for name in names:
            with open(os.path.join(parent, name), "rb+") as file:
                os.fsync(file.fileno())


class Peer:
    def __init__(self, store):
        self.path = store + "/graph"

    def load(self, folder):
        graph, nodes = PersistentGraph(), csv(folder, "nodes", NODES, 0)
        nodes = nodes.append_column("there", pyarrow.repeat(True, len(nodes)))
        graph.load_nodes(nodes, "time", "id", node_type="person", properties=NODES[2:] + ["there"])
        graph.load_edges(csv(folder, "edges", EDGES, 0), "time", "src", "dst", properties=["weight"])
        graph.save_to_file(self.path)
        sync(self.path)

    def week(self, folder, version):
        graph = PersistentGraph.load_cached(self.path)
        nodes, edges = csv(folder, "nodes", NODES + ["op"], version), csv(folder, "edges", EDGES + ["op"], version)
        removed = pyarrow.compute.field("op") == "removed"
        # What load_nodes and load_edge_deletions do to a cached graph does not reach the cache file.
        for row in nodes.to_pylist():
            graph.add_node(version, row["id"], {key: row[key] for key in NODES[2:]} | {"there": row["op"] != "removed"}, "person")
        graph.load_edges(edges.filter(~removed), "time", "src", "dst", properties=["weight"])
        for row in edges.filter(removed).to_pylist():
            graph.delete_edge(version, row["src"], row["dst"])
        graph.write_updates()
        sync(self.path)

    def at(self, version):
        return PersistentGraph.load_from_file(self.path).snapshot_at(version).valid()

    def totals(self, version):
        graph = self.at(version)
        ages = [node.properties["age"] for node in graph.nodes if node.properties["there"]]
        return len(ages), graph.count_edges(), sum(ages), sum(graph.edges.properties["weight"].collect())

    def reads(self, version):
        graph = self.at(version)

        def lookup(id):
            node = graph.node(id)
            return [node.properties["name"]] if node is not None and node.properties["there"] else []

        def one_hop(id):
            node = graph.node(id)
            return [] if node is None else node.out_neighbours.name.collect()

        def two_hops(id):
            node = graph.node(id)
            return [0 if node is None else sum(node.out_neighbours.out_degree().collect())]

        return lookup, one_hop, two_hops
