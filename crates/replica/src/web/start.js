// Outlook's entry script: the splash, the start-up request with its retries, and the failure page.
import { ask, leaveForSignIn, never, pause, renew, signIn } from "/api.js";
import { h, has, scenario } from "/dom.js";

const RESULTS = {
  throttle: /OverBudget|TooManyObjectsOpened|ServerBusy|MailboxStoreUnavailable/,
  configuration: /InvalidLicense|TenantAccessBlocked|UserHasNoMailbox|AccountDisabled|NonExistentMailbox/,
  accessDenied: /AccessDenied|MailboxUnavailable|ExplicitLogon|ADObjectNotFound/,
};

/** @param {string} result */
function fail(result) {
  const report = h("pre", {}, `Session Id: 5f0c2d1e\nBootResult: ${result}\nBack Filled Errors: None`);
  document.body.replaceChildren(h("div", { id: "app" }, h("div", {}, "Something went wrong."), h("button", {}, "Refresh the application"), report));
  return never();
}

/** @param {object} request */
export async function startUp(request) {
  await signIn();
  // A hidden frame that fails is no failure of the page.
  document.body.append(h("iframe", { src: "/owa/auth/frame", hidden: true }));
  await pause(scenario.start_ms);
  if (has("needs_unknown_request")) {
    fetch("/search/api/v1/events", { method: "POST" });
    if (!(await fetch("/tenant/start/flags", { method: "POST" })).ok) {
      document.getElementById("loadingScreen").remove();
      await never();
    }
  }
  const translated = fetch("/api/beta/me/translateExchangeIds", { method: "POST", body: "{}" });
  if (has("needs_id_translation") && !(await translated).ok) await fail("fail");
  for (let tries = 0; ; tries++) {
    const { status, error, answer } = await ask("StartupData", request);
    const result = Object.keys(RESULTS).find((name) => RESULTS[name].test(error));
    if (status === 200) {
      document.getElementById("loadingScreen").remove();
      return answer;
    }
    if (result) await fail(result);
    if (/InvalidTimezone|InvalidUserLanguage/.test(error)) await fetch("/owa/lang.owa", { method: "POST" });
    else if (status === 401) await ((tries < 3 && (await renew())) || leaveForSignIn());
    else if (status === 503 && tries < 2) await pause(10000);
    else if (error !== "loop") await fail(status === 503 ? "transient" : "fail");
  }
}
