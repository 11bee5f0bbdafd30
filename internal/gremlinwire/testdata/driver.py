"""Checks a replica with gremlinpython: driver.py OPEN_URL GUARDED_URL."""

import faulthandler
import sys
import uuid
from contextlib import closing
from datetime import datetime, timedelta, timezone

from gremlin_python.driver.client import Client
from gremlin_python.driver.driver_remote_connection import DriverRemoteConnection
from gremlin_python.driver.protocol import GremlinServerError
from gremlin_python.driver.serializer import GraphSONSerializersV3d0
from gremlin_python.process.anonymous_traversal import traversal
from gremlin_python.process.graph_traversal import __
from gremlin_python.process.strategies import ReadOnlyStrategy
from gremlin_python.process.traversal import Column, Direction, Order, P, Scope, T, TextP
from gremlin_python.statics import long

faulthandler.dump_traceback_later(120, exit=True)  # the driver has no timeout of its own
BORN = datetime(1990, 2, 3, 4, 5, 6, 7000, timezone.utc)


def same(got, want):
    assert got == want, f"got {got!r}, want {want!r}"


def refused(status, text, run):
    try:
        run()
    except GremlinServerError as error:
        assert error.status_code == status and text in str(error), error
    else:
        raise AssertionError(f"no refusal with {text!r}")


def check_elements(g):
    alice = g.V("Alice").next()
    same((alice.id, alice.label), ("Alice", "person"))
    same({p.key: p.value for p in alice.properties}, {"age": 30, "name": "Zoë 😀", "tags": ["a", "b"], "member": True, "born": BORN})
    edge = g.E("ab").next()
    same((edge.outV.id, edge.label, edge.inV.id, [(p.key, p.value) for p in edge.properties]), ("Alice", "knows", "Bob", [("weight", 0.5)]))
    same(g.V(alice).out().id_().order().to_list(), ["Bob", "Carl"])
    same(g.E(edge).id_().to_list(), ["ab"])
    same(g.V().is_(alice).count().next(), 1)
    same(g.V("Bob").properties().next().value, 40)
    same(g.E("ab").properties().next().key, "weight")
    same(g.V("Bob").value_map(True).next(), {T.id: "Bob", T.label: "person", "age": [40]})
    same(g.E("ab").element_map().next()[Direction.IN], {T.id: "Bob", T.label: "person"})
    path = g.V("Alice").as_("a").out("knows").path().by(T.id).next()
    same((path.labels, path.objects), ([{"a"}, set()], ["Alice", "Bob"]))
    same(list(g.with_("materializeProperties", "tokens").V("Alice").next().properties or []), [])


def check_traversals(g):
    for predicate in [P.gt(35), P.between(35, 45), P.within(40, 41), P.within([40]), P.without([30]), P.gt(35).and_(P.lt(45)), P.eq(40.0)]:
        same(g.V().has("age", predicate).id_().to_list(), ["Bob"])
    for key, value in [("name", TextP.containing("ë")), ("born", BORN.astimezone(timezone(timedelta(hours=2)))), ("tags", P.eq(["a", "b"]))]:
        same(g.V().has(key, value).id_().to_list(), ["Alice"])
    same(g.V().group_count().by(T.label).next(), {"person": 2, "robot": 1})
    same(g.V().group_count().by(T.label).order(Scope.local).by(Column.values, Order.desc).select(Column.keys).unfold().next(), "person")
    same(g.V().group_count().by(T.label).unfold().count().next(), 2)
    same(g.V("Bob").repeat(__.both().simple_path()).times(2).id_().to_list(), ["Carl"])
    same(g.V("Alice").project("n", "out").by("age").by(__.out().count()).next(), {"n": 30, "out": 2})
    same(sorted(g.V().both().barrier().id_().to_list()), ["Alice", "Alice", "Bob", "Carl"])
    same(g.with_strategies(ReadOnlyStrategy()).V().count().next(), 3)
    values = [None, long(2**62), -1.5, uuid.UUID(int=7), {"k": [1]}, {1, 2}]
    same(g.inject(*values).to_list(), values)
    same(g.inject(list(range(1000))).unfold().to_list(), list(range(1000)))
    same(g.V("Nobody").to_list(), [])
    g.V().iterate()
    refused(597, "addV", lambda: g.add_v().iterate())
    refused(595, "stop", lambda: g.V().fail("stop").iterate())


def check(url, **settings):
    with closing(DriverRemoteConnection(url, "g_v0", **settings)) as connection:
        check_elements(traversal().with_(connection))
        check_traversals(traversal().with_(connection))
    with closing(DriverRemoteConnection(url, "g", **settings)) as connection:
        same(traversal().with_(connection).V().count().next(), 2)
    with closing(Client(url, "g", **settings)) as client:
        run = lambda *request, **options: client.submit(*request, **options).all().result()
        same(run("g.V().count()"), [2])
        same(run("g.V().count().next()"), [2])
        same(run("g_v0.V(who).label()", {"who": "Carl"}), ["robot"])
        same(run("g.V().id().order()", request_options={"batchSize": 1, "evaluationTimeout": 60000}), ["Alice", "Bob"])
        refused(597, "column", lambda: run("g.V("))
        refused(499, "version 7", lambda: run("g_v7.V()"))


open_url, guarded_url = sys.argv[1:]
check(open_url)
check(open_url, message_serializer=GraphSONSerializersV3d0())
check(guarded_url, username="anyone", password="secret")
with closing(Client(guarded_url, "g", username="anyone", password="wrong")) as stranger:
    refused(401, "token", lambda: stranger.submit("g.V()").all().result())
print("all checked")
