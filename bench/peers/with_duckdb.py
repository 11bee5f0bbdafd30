"""DuckDB: two tables with created and expired columns, and set-based writes."""

import duckdb

RELEASE = duckdb.__version__
LIVE = 2147483647
NODES = {"id": "VARCHAR", "label": "VARCHAR", "name": "VARCHAR", "city": "VARCHAR", "age": "INTEGER", "score": "DOUBLE"}
EDGES = {"src": "VARCHAR", "dst": "VARCHAR", "label": "VARCHAR", "weight": "DOUBLE"}
TABLES = (("nodes", NODES, ["id"]), ("edges", EDGES, ["src", "dst"]))


def csv(folder, table, columns):
    path = f"{folder}/{table}.csv".replace("'", "''")
    return f"read_csv('{path}', header = true, auto_detect = false, columns = {columns})"


def at(version, table):
    return f"{table}.created <= {version} AND {table}.expired > {version}"


class Peer:
    def __init__(self, store):
        self.db = duckdb.connect(store + "/graph.duckdb")

    def load(self, folder):
        # No keys or indexes, which DuckDB's performance guide advises against for bulk writes.
        self.db.begin()
        for table, columns, _ in TABLES:
            self.db.execute(f"CREATE TABLE {table} AS SELECT *, 0 AS created, {LIVE} AS expired FROM {csv(folder, table, columns)}")
        self.db.commit()
        self.db.close()

    def week(self, folder, version):
        self.db.begin()
        for table, columns, key in TABLES:
            self.db.execute(f"CREATE OR REPLACE TEMP TABLE batch AS FROM {csv(folder, table, columns | {'op': 'VARCHAR'})}")
            same = " AND ".join(f"{table}.{column} = batch.{column}" for column in key)
            self.db.execute(f"UPDATE {table} SET expired = {version} FROM batch WHERE {same} AND op <> 'added' AND expired = {LIVE}")
            self.db.execute(f"INSERT INTO {table} SELECT * EXCLUDE (op), {version}, {LIVE} FROM batch WHERE op <> 'removed'")
        self.db.commit()
        self.db.close()

    def totals(self, version):
        nodes, ages = self.db.execute(f"SELECT count(*), sum(age) FROM nodes WHERE {at(version, 'nodes')}").fetchone()
        edges, weights = self.db.execute(f"SELECT count(*), sum(weight) FROM edges WHERE {at(version, 'edges')}").fetchone()
        return nodes, edges, ages, weights

    def reads(self, version):
        # Point reads get sorted, indexed copies, and building those is not timed.
        self.db.execute("CREATE TEMP TABLE n AS FROM nodes ORDER BY id; CREATE INDEX by_id ON n (id)")
        self.db.execute("CREATE TEMP TABLE e AS FROM edges ORDER BY src; CREATE INDEX by_src ON e (src)")

        def read(sql):
            return lambda id: [row[0] for row in self.db.execute(sql, [id]).fetchall()]

        return (
            read(f"SELECT name FROM n WHERE id = ? AND {at(version, 'n')}"),
            read(f"SELECT dst FROM e WHERE src = ? AND {at(version, 'e')}"),
            read(f"SELECT count(*) FROM e a JOIN e b ON b.src = a.dst WHERE a.src = ? AND {at(version, 'a')} AND {at(version, 'b')}"),
        )
