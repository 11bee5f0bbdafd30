// Checks a replica with npm's gremlin: driver.js OPEN_URL GUARDED_URL.

const { deepStrictEqual: same, rejects } = require("node:assert");
const gremlin = require("gremlin");

const { Client, DriverRemoteConnection, auth } = gremlin.driver;
const { AnonymousTraversalSource, P, TextP, order, statics: __, t } = gremlin.process;
const born = new Date("1990-02-03T04:05:06.007Z");

const first = async (traversal) => (await traversal.next()).value;

async function checkTraversals(g) {
  const alice = await first(g.V("Alice"));
  same([alice.id, alice.label], ["Alice", "person"]);
  same(await g.V(alice).out().id().order().by(order.desc).toList(), ["Carl", "Bob"]);
  same(await g.V("Alice").values("age", "born", "member", "name", "tags").toList(), [30, born, true, "Zoë 😀", ["a", "b"]]);
  const edge = await first(g.E("ab"));
  same([edge.outV.id, edge.label, edge.inV.id], ["Alice", "knows", "Bob"]);
  same(await g.E(edge).id().toList(), ["ab"]);
  same(await first(g.V("Bob").elementMap()), new Map([[t.id, "Bob"], [t.label, "person"], ["age", 40]]));
  same((await first(g.V("Alice").outE("knows").inV().path().by(t.id))).objects, ["Alice", "ab", "Bob"]);
  for (const predicate of [P.gt(35), P.between(35, 45.5), P.within(40, 41), P.within([40]), P.gt(35).and(P.lt(45))]) {
    same(await g.V().has("age", predicate).id().toList(), ["Bob"]);
  }
  same(await g.V().has("name", TextP.startingWith("Zo")).has("born", born).id().toList(), ["Alice"]);
  same(await first(g.V().groupCount().by(t.label)), new Map([["person", 2], ["robot", 1]]));
  same(await g.V("Bob").repeat(__.both().simplePath()).times(2).id().toList(), ["Carl"]);
  same((await g.V().both().barrier().id().toList()).sort(), ["Alice", "Alice", "Bob", "Carl"]);
  const numbers = [...Array(200).keys()];
  same(await g.inject(numbers).unfold().toList(), numbers);
  same(await Promise.all(numbers.map((n) => first(g.inject(n)))), numbers);
  same(await g.V("Nobody").toList(), []);
  await g.V().iterate();
  await rejects(g.addV().iterate(), { statusCode: 597 });
}

async function check(url, settings) {
  const old = new DriverRemoteConnection(url, { ...settings, traversalSource: "g_v0" });
  await checkTraversals(AnonymousTraversalSource.traversal().with_(old));
  const head = new DriverRemoteConnection(url, settings);
  same(await first(AnonymousTraversalSource.traversal().with_(head).V().count()), 2);
  const client = new Client(url, settings);
  const run = async (...request) => (await client.submit(...request)).toArray();
  same(await Promise.all([run("g.V().count()"), run("g_v0.V(who).label()", { who: "Carl" })]), [[2], ["robot"]]);
  await rejects(run("g.V("), { statusCode: 597 });
  await rejects(run("g_v7.V()"), { statusCode: 499 });
  await Promise.all([old.close(), head.close(), client.close()]);
}

async function main(openURL, guardedURL) {
  const signedInWith = (password) => ({ authenticator: new auth.PlainTextSaslAuthenticator("anyone", password) });
  await check(openURL);
  await check(openURL, { mimeType: "application/vnd.gremlin-v3.0+json" });
  await check(guardedURL, signedInWith("secret"));
  const stranger = new Client(guardedURL, signedInWith("wrong"));
  await rejects(stranger.submit("g.V()"), { statusCode: 401 });
  await stranger.close();
  console.log("all checked");
}

setTimeout(() => process.exit(1), 120_000).unref(); // the driver has no timeout of its own
main(...process.argv.slice(2));
