// Calls the replica's read routes.

const tokenKey = "graphver-token";

export const hasToken = () => sessionStorage.getItem(tokenKey) !== null;

export const setToken = (token) => sessionStorage.setItem(tokenKey, token);

export class Refusal extends Error {
  constructor({ code, message }) {
    super(message);
    this.code = code;
  }
}

// JavaScript would round a 64-bit integer and show 1.0 as 1, so such numbers keep their spelling.
function keepSpelling(key, value, context) {
  const differs = typeof value === "number" && context && key !== "lagSeconds" && String(value) !== context.source;
  return differs ? JSON.rawJSON(context.source) : value;
}

async function call(path, options) {
  const headers = { "Content-Type": "application/json" };
  if (hasToken()) headers.Authorization = `Bearer ${sessionStorage.getItem(tokenKey)}`;
  const response = await fetch(`v1/${path}`, { ...options, headers });
  const text = await response.text();
  if (!response.headers.get("Content-Type")?.includes("json")) throw new Error(`The server answered HTTP ${response.status}.`);
  const body = JSON.parse(text, keepSpelling);
  if (!response.ok) throw new Refusal(body.error);
  return body;
}

export const get = (path, parameters = {}, signal) => call(`${path}?${new URLSearchParams(parameters)}`, { signal });

export const post = (path, body, signal) => call(path, { method: "POST", body: JSON.stringify(body), signal });
