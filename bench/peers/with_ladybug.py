"""Ladybug: COPY for new rows. A node's earlier states move to a table of their own."""

import ladybug

RELEASE = ladybug.__version__
LIVE = 2147483647
STATE = "name STRING, city STRING, age INT32, score DOUBLE, created INT32, expired INT32"
NODES = "id STRING, label STRING, name STRING, city STRING, age INT32, score DOUBLE"
EDGES = "src STRING, dst STRING, label STRING, weight DOUBLE"


def csv(folder, table, columns):
    path = f"{folder}/{table}.csv".replace("\\", "\\\\").replace("'", "\\'")
    return f"LOAD WITH HEADERS ({columns}) FROM '{path}' (header = true, auto_detect = false)"


def at(version, name):
    return f"{name}.created <= {version} AND {name}.expired > {version}"


class Peer:
    def __init__(self, store):
        self.db = ladybug.Database(store + "/graph.lbug")
        self.connection = ladybug.Connection(self.db)

    def write(self, *statements):
        for statement in ("BEGIN TRANSACTION", *statements, "COMMIT"):
            self.connection.execute(statement)
        self.connection.close()
        self.db.close()

    def load(self, folder):
        self.write(
            f"CREATE NODE TABLE Person (id STRING PRIMARY KEY, {STATE})",
            f"CREATE NODE TABLE Earlier (key STRING PRIMARY KEY, id STRING, {STATE})",
            "CREATE REL TABLE Knows (FROM Person TO Person, weight DOUBLE, created INT32, expired INT32)",
            f"COPY Person FROM ({csv(folder, 'nodes', NODES)} RETURN id, name, city, age, score, 0, {LIVE})",
            f"COPY Knows FROM ({csv(folder, 'edges', EDGES)} RETURN src, dst, weight, 0, {LIVE})",
        )

    def week(self, folder, version):
        nodes, edges = csv(folder, "nodes", NODES + ", op STRING"), csv(folder, "edges", EDGES + ", op STRING")
        self.write(
            f"""{nodes} WHERE op = 'updated' MATCH (p:Person {{id: id}})
                CREATE (:Earlier {{key: concat(id, '@{version}'), id: id, name: p.name, city: p.city, age: p.age, score: p.score,
                                   created: p.created, expired: {version}}})""",
            f"""{nodes} WHERE op = 'updated' MATCH (p:Person {{id: id}})
                SET p.name = name, p.city = city, p.age = age, p.score = score, p.created = {version}""",
            f"{nodes} WHERE op = 'removed' MATCH (p:Person {{id: id}}) SET p.expired = {version}",
            f"COPY Person FROM ({nodes} WHERE op = 'added' RETURN id, name, city, age, score, {version}, {LIVE})",
            f"""{edges} WHERE op <> 'added' MATCH (:Person {{id: src}})-[e:Knows]->(:Person {{id: dst}})
                WHERE e.expired = {LIVE} SET e.expired = {version}""",
            f"COPY Knows FROM ({edges} WHERE op <> 'removed' RETURN src, dst, weight, {version}, {LIVE})",
        )

    def totals(self, version):
        nodes, ages = self.connection.execute(f"MATCH (p) WHERE {at(version, 'p')} RETURN count(*), sum(p.age)").get_next()
        edges, weights = self.connection.execute(f"MATCH ()-[e:Knows]->() WHERE {at(version, 'e')} RETURN count(*), sum(e.weight)").get_next()
        return nodes, edges, ages, weights

    def reads(self, version):
        """Reads the head, whose states are all in Person."""

        def read(cypher):
            return lambda id: [row[0] for row in self.connection.execute(cypher, {"id": id})]

        # With WHERE and count(*), Ladybug 0.22 miscounts once the query has run with another id.
        two_hops = read(f"""MATCH (:Person {{id: $id}})-[a:Knows]->(:Person)-[b:Knows]->(:Person)
                            RETURN sum(CASE WHEN {at(version, 'a')} AND {at(version, 'b')} THEN 1 ELSE 0 END)""")
        return (
            read(f"MATCH (p:Person {{id: $id}}) WHERE {at(version, 'p')} RETURN p.name"),
            read(f"MATCH (:Person {{id: $id}})-[e:Knows]->(q:Person) WHERE {at(version, 'e')} RETURN q.id"),
            lambda id: [int(total or 0) for total in two_hops(id)],
        )
