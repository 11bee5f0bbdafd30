"""Asks the worked histories' questions of the stored graph, by the official driver.

Usage: stored_graph.py URL SOURCE CASE. Prints one line per question.
"""
import sys

from gremlin_python.driver.driver_remote_connection import DriverRemoteConnection
from gremlin_python.process.anonymous_traversal import traversal
from gremlin_python.process.traversal import P

url, source, case = sys.argv[1:]
connection = DriverRemoteConnection(url, source)
g = traversal().with_(connection)

questions = {
    "links timeslice split": [
        g.V().has_id("node3").out_e().has("created", P.lte(v)).has("expired", P.gt(v)).in_v().id_() for v in (0, 1)
    ],
    "links labels split": [
        g.V().has_id(node).out_e(label).in_v().id_() for node, label in (("node3", "C"), ("node3", "A"), ("node5", "B"))
    ],
    "social labels proxy": [
        g.V().has_id("Alice_proxy_out").out_e(label).in_v().out_e(label).in_v().values("phoneNumber") for label in "CAB"
    ] + [g.V("Dave_proxy_in").out("C"), g.V("Carl_proxy_in").out("A")],
}
try:
    for question in questions[case]:
        print(sorted(question.to_list()))
finally:
    connection.close()
