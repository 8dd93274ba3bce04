// Signs in as an MSAL app does, and sends data calls through a worker under a service worker.
import { h, scenario, settings } from "/dom.js";

const storedToken = () => /(?:^|; )token=([^;]+)/.exec(document.cookie)?.[1];
const waiting = new Map();
let worker;
let nextId = 0;

export const mailbox = decodeURIComponent(location.pathname.split("/").find((part) => part.includes("@")) ?? "");

function leaveForSignIn() {
  location.assign(`${settings.login}/common/oauth2/v2.0/authorize?redirect_uri=${encodeURIComponent(location.origin + location.pathname)}`);
  return new Promise(() => {});
}

export async function signIn() {
  if (location.hash.startsWith("#code=")) {
    history.replaceState(null, "", location.pathname);
    const answer = await fetch(`${settings.login}/common/oauth2/v2.0/token`, { method: "POST" });
    document.cookie = `token=${await answer.json()}; path=/`;
  }
  if (!storedToken()) await leaveForSignIn();
  navigator.serviceWorker.register("/service-worker.js");
  worker = new Worker("/worker.js");
  worker.onmessage = ({ data }) => {
    waiting.get(data.id)(data);
    waiting.delete(data.id);
  };
}

/**
 * @param {string} url
 * @param {RequestInit} options
 * @returns {Promise<{status: number, text: string}>} The status is 0 when the network failed.
 */
export function send(url, options = {}) {
  const id = nextId++;
  worker.postMessage({ id, url, options: { ...options, headers: { ...options.headers, Authorization: `Bearer ${storedToken()}` } } });
  return new Promise((resolve) => waiting.set(id, resolve));
}

/**
 * Resolves with the answer. After a failure it never does, and the page stays as it was.
 * @param {string} action
 * @param {object} request
 */
export async function call(action, request = {}) {
  const body = JSON.stringify({ ...request, Mailbox: mailbox });
  const known = { StartupData: "/owa/startupdata.ashx?app=Mail", Search: "/searchservice/api/v2/query" }[action] ?? `/owa/service.svc?action=${action}&app=Mail`;
  const { status, text } = await (scenario.responses === "absent"
    ? send(`/owa/data/${action}?request=${encodeURIComponent(body)}`)
    : send(known, { method: "POST", headers: { Action: action }, body }));
  if (status === 401) {
    document.cookie = "token=; path=/; max-age=0";
    if (action === "StartupData") await leaveForSignIn();
    document.body.prepend(h("div", { class: "bar", role: "alert" }, "Your session has expired. You need to sign in."));
  }
  if (status !== 200) return new Promise(() => {});
  const answer = JSON.parse(text);
  return answer.Packed ? JSON.parse(answer.Packed) : answer;
}

/** @param {string} action */
export const write = (action) => send(`/owa/service.svc?action=${action}&via=worker`, { method: "POST", headers: { Action: action }, body: "{}" });
