// Routes between the pages, asks for the token, and keeps the replica's status fresh.

import { get, hasToken, setToken } from "./api.js";
import { diffPage } from "./diff.js";
import { duration, h, load, notice, plural, put } from "./dom.js";
import { historyPage } from "./history.js";
import { queryPage } from "./query.js";
import { versionsPage } from "./versions.js";

const pages = new Map([["versions", versionsPage], ["diff", diffPage], ["history", historyPage], ["query", queryPage]]);
const pollMilliseconds = 2000;
const byId = (id) => document.getElementById(id);

let shownRevision = null;

function currentPage() {
  const [name, search] = location.hash.slice(1).split(/\?(.*)/s);
  return { name: pages.has(name) ? name : "versions", parameters: new URLSearchParams(search) };
}

async function showPage() {
  const { name, parameters } = currentPage();
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  document.title = `graphver · ${name}`;
  const focused = document.activeElement.id;
  await load(byId("page"), async (signal) => pages.get(name)(await get("versions", {}, signal), parameters, signal));
  if (focused && document.activeElement === document.body) byId(focused)?.focus();
}

function showReplica(tone, text, trouble) {
  put(byId("replica"), text).className = `pill ${tone}`;
  // An alert is read aloud whenever it is touched.
  if (byId("trouble").textContent !== (trouble?.textContent ?? "")) put(byId("trouble"), trouble);
}

function showStatus({ version, stale, problem, lag, lagSeconds }) {
  const serving = version < 0 ? "Serving nothing yet" : `Serving version ${version}`;
  if (stale) {
    const advice = h("p", null, "It goes on serving what it holds, and may be missing newer versions or a rollback.");
    showReplica("bad", `${serving} · stale for ${duration(lagSeconds)}`, notice("bad", "This replica is stale", h("p", { class: "text" }, problem), advice));
  } else if (lag > 0) {
    showReplica("warn", `${serving} · ${plural(lag, "version")} behind, ${duration(lagSeconds)}`);
  } else {
    showReplica("good", `${serving} · no lag`);
  }
}

function askForToken() {
  shownRevision = null;
  showReplica("warn", "Not signed in");
  put(byId("page"));
  if (hasToken()) put(byId("sign-in-note"), "That token was refused.");
  if (byId("sign-in").hidden) {
    byId("sign-in").hidden = false;
    byId("token").focus();
  }
}

async function refresh() {
  try {
    const status = await get("status", {}, AbortSignal.timeout(10000));
    byId("sign-in").hidden = true;
    showStatus(status);
    // Only the timeline redraws by itself: the other pages hold what the user has typed.
    const redraw = shownRevision === null || (shownRevision !== status.revision && currentPage().name === "versions");
    shownRevision = status.revision;
    if (redraw) await showPage();
  } catch (error) {
    if (error.code === "unauthorized") askForToken();
    else showReplica("bad", "No answer", notice("bad", "The replica does not answer", h("p", { class: "text" }, `${error.message}. What is shown may be out of date.`)));
  }
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  const token = byId("token").value.trim();
  byId("token").value = "";
  setToken(/^[ -~]+$/.test(token) ? token : "-"); // other characters cannot go in a header
  refresh();
});
addEventListener("hashchange", () => shownRevision !== null && showPage());

for (;;) {
  await refresh();
  await new Promise((resume) => setTimeout(resume, pollMilliseconds));
}
