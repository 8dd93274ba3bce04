// The form of a new event, and its Scheduling Assistant. It tries to write as soon as it opens.
import { ask, pause, send, write } from "/api.js";
import { DAY, dayNumber, spell, wall } from "/dates.js";
import { h, scenario } from "/dom.js";
import { startUp } from "/start.js";

const startup = await startUp({ App: "Calendar" });
const me = startup.owaUserConfig.SessionSettings.UserEmailAddress;
const attendees = [me];
const date = (day) => new Date(day * DAY);
let shown = dayNumber(wall(Date.now()));

const graphql = (operations) => send("/outlookgatewayb2/graphql", { method: "POST", body: JSON.stringify(operations) });
const createMeeting = () => graphql([{ operationName: "createOnlineMeeting", query: "mutation createOnlineMeeting { id }" }]);

/**
 * @param {number} first
 * @param {number} days
 * @param {object} more
 */
function getSchedule(first, days, more = {}) {
  const time = (day) => ({ dateTime: `${spell(date(day), "yyyy-MM-dd")}T00:00:00.000`, timeZone: { name: startup.owaUserConfig.UserOptions.TimeZone } });
  const input = { userId: me, schedules: attendees, availabilityViewInterval: 30, startTime: time(first), endTime: time(first + days), ...more };
  return graphql([{ operationName: "GetSchedule", variables: { input }, query: "query GetSchedule($input: Input) { getSchedule(request: $input) { schedules } }" }]);
}

const workWeek = (more) => getSchedule(shown - date(shown).getUTCDay() + 1, 5, more);

/** @param {string} address */
async function add(address) {
  attendees.push(address);
  createMeeting();
  await getSchedule(shown, 7, { onlyWorkingHours: true });
  await getSchedule(shown, 1, { isAdding: true });
  await pause(150);
  await workWeek({ isAdding: true });
}

/** @param {KeyboardEvent} event */
function takeDate({ key, target }) {
  if (key !== "Enter") return;
  const day = Array.from({ length: 400 }, (_, ahead) => shown - 14 + ahead).find((one) => spell(date(one), scenario.date_format) === target.value);
  // A date that does not take changes nothing, and nor does the one that is showing.
  if (day === undefined || day === shown) return;
  shown = day;
  if ([0, 6].includes(date(day).getUTCDay())) getSchedule(day, 1);
  else workWeek();
}

function picker() {
  const options = h("div", { role: "listbox" });
  const oninput = async () => {
    const groups = (await ask("Suggestions", { Query: { QueryString: input.value } })).answer.Groups ?? [];
    const found = groups.filter((group) => group.Type === "People").flatMap((group) => group.Suggestions);
    const option = ([name, address]) => {
      const onclick = () => {
        slot.replaceChildren(addButton);
        add(address);
      };
      return h("div", { role: "option", "aria-label": `${name} - ${address}`, onclick }, name);
    };
    // Somebody whose address only ends alike comes first.
    const people = found.map((person) => [person.DisplayName, person.EmailAddresses[0].replace(/[\ue000\ue001]/g, "")]);
    options.replaceChildren(...people.flatMap(([name, address]) => [[`Jo ${name}`, `jo.${address}`], [name, address]]).map(option));
  };
  const input = h("input", { "aria-label": "Invite required attendees", oninput });
  return h("div", {}, input, options);
}

const addButton = h("button", { "aria-label": "", onclick: () => slot.replaceChildren(picker()) }, "Add required attendee");
const slot = h("div");

function openAssistant() {
  const expand = h("button", { "aria-label": "Expand Required attendees", onclick: () => {
    expand.setAttribute("aria-label", "Collapse Required attendees");
    slot.replaceChildren(addButton);
  } }, "Required attendees");
  const start = h("input", { "aria-label": "Start date", value: spell(date(shown), scenario.date_format), onkeydown: takeDate });
  form.replaceChildren(commands, start, expand, slot);
  workWeek();
}

const commands = h("div", { role: "toolbar" }, ["Save", "Send"].map((name) => h("button", { onclick: () => write("CreateCalendarEventFromButton") }, name)));
const form = h("div", { "data-app-section": "Form_Content", class: "panel main" }, commands, h("input", { "aria-label": "Add a title" }), h("button", { "aria-label": "Open Scheduling Assistant", onclick: openAssistant }, "Scheduler"));
document.body.append(form);
createMeeting();
setInterval(() => write("CreateCalendarEvent"), 700);
