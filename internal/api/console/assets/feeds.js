// The last alerts and dead letters.

import { $, button, el, id } from "./dom.js";
import { clock, meaning, place } from "./format.js";
import { search } from "./search.js";

const shown = new WeakMap();

// redraw leaves an element alone while its data is the same, so that a selection lasts.
function redraw(element, data, build) {
  const state = JSON.stringify(data);
  if (shown.get(element) !== state) element.replaceChildren(...build());
  shown.set(element, state);
}

export function showAlerts(alerts, analyses) {
  const list = $("#alerts ol");
  if (list.matches(":has(button):hover, :has(:focus-visible)")) return;
  const none = el("li", "hint", "None since this member started. An analysis raises them if it has the option alert.");
  redraw(list, [alerts, analyses], () => alerts.length ? alerts.map((alert) => alertRow(alert, analyses)) : [none]);
}

function alertRow(alert, analyses) {
  const analysis = analyses.find(({ name }) => name === alert.analysis) ?? { name: alert.analysis };
  const summary = alert.state === "raised" ? meaning(analysis, alert.value) : "cleared";
  return el("li", alert.state, button("", () => search(alert.vertex, { ...alert, analysis }),
    id(alert.vertex), el("time", "", clock(alert.time)), el("span", "summary", summary), el("span", "tag", analysis.name)));
}

export function showDeadLetters(letters, standby) {
  const row = (tag, ...cells) => el("tr", "", ...cells.map((cell) => el(tag, "", cell)));
  const table = () => el("table", "",
    row("th", "Time", "Record", "Reason", "Message"),
    ...letters.map((l) => row("td", clock(l.time), place(l.source), el("span", "tag", l.reason), l.message)));
  const none = el("p", "hint", standby ? "Shown on the owner." : "This member has rejected no record since it started.");
  redraw($("#dead-letters div"), [letters, standby], () => [letters.length ? table() : none]);
}
