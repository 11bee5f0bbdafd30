"""The plain indexed insert: the edges alone, in one transaction, with the two indexes built afterwards."""

import csv
import sqlite3

RELEASE = sqlite3.sqlite_version


class Peer:
    def __init__(self, store):
        self.db = sqlite3.connect(store + "/graph.db")

    def load(self, folder):
        with self.db, open(folder + "/edges.csv", newline="", encoding="utf-8") as file:
            rows = csv.reader(file)
            next(rows)
            self.db.execute("CREATE TABLE edges (src TEXT, dst TEXT, label TEXT, weight REAL, created INT, expired INT)")
            self.db.executemany("INSERT INTO edges VALUES (?, ?, ?, ?, 0, 2147483647)", rows)
            self.db.execute("CREATE INDEX by_src ON edges (src)")
            self.db.execute("CREATE INDEX by_dst ON edges (dst)")
        self.db.close()

    def totals(self, version):
        return self.db.execute("SELECT 0, count(*), 0, sum(weight) FROM edges WHERE created <= ?1 AND expired > ?1", [version]).fetchone()
