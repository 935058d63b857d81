// What each analysis says of one account, at one version.

import { get } from "./api.js";
import { $, button, el, id } from "./dom.js";
import { amount, clock, count, meaning, place } from "./format.js";

const membersAtOnce = 50;
let searches = 0;

// search may be given the alert that led here, with its analysis.
export async function search(vertex, alert) {
  const turn = ++searches;
  $("#account").value = vertex;
  history.replaceState(null, "", `#${new URLSearchParams({ account: vertex })}`);
  const findings = await investigate(vertex).catch((error) => [el("p", "failure", error.message)]);
  if (turn === searches) $("#findings").replaceChildren(...(alert ? explain(alert) : []), ...findings);
}

export function searchFromAddress() {
  const vertex = new URLSearchParams(location.hash.slice(1)).get("account");
  if (vertex) search(vertex);
}

async function investigate(vertex) {
  const { version } = await get("version");
  const { analyses } = await get("status");
  const findings = await Promise.all(analyses.map((analysis) =>
    (analysis.algorithm === "wcc" ? findGroup : findPath)(analysis, { analysis: analysis.name, vertex, version })));
  return [el("h3", "", `At version ${count(version)}`), ...findings];
}

// explain draws the alert's own path, which outlasts the history.
function explain(alert) {
  const cause = alert.source ? `, by ${place(alert.source)}` : "";
  return [
    el("h3", alert.state, `Alert ${alert.state} at ${clock(alert.time)}, version ${count(alert.version)}${cause}`),
    finding(alert.analysis, alert.value, chain(alert.analysis, alert)),
  ];
}

function finding(analysis, value, ...details) {
  const words = el("strong", value === null ? "hint" : "", meaning(analysis, value));
  return el("article", "", el("p", "", el("span", "tag", analysis.name), words), ...details);
}

async function findPath(analysis, params) {
  const answer = await get("path", params);
  return finding(analysis, answer.value, chain(analysis, answer));
}

function chain(analysis, { path, path_truncated }) {
  const steps = path.map(({ vertex, weight }) => weight === null
    ? el("li", "root", account(vertex, el("small", "", analysis.roots ?? "root")))
    : el("li", "", el("span", "edge", amount(weight)), account(vertex)));
  if (path_truncated) steps.unshift(el("li", "hint", "earlier steps left out"));
  return el("ol", `path ${analysis.direction ?? "out"}`, ...steps);
}

function account(vertex, ...notes) {
  return button("account", () => search(vertex), id(vertex), ...notes);
}

async function findGroup(analysis, params) {
  const { size } = await get("component", params);
  const members = el("div", "members");
  if (size > 1) members.append(moreMembers("List them", params));
  return finding(analysis, size || null, members);
}

// moreMembers is a button, as each page costs a pass over the graph.
function moreMembers(label, params) {
  const more = button("link", async () => {
    more.disabled = true;
    try {
      const { members, next } = await get("members", { ...params, limit: membersAtOnce });
      more.replaceWith(...members.map((member) => account(member)), next ? moreMembers("More", { ...params, after: next }) : "");
    } catch (error) {
      more.replaceWith(el("p", "failure", error.status === 410 ? "This version is gone. Trace the account again." : error.message));
    }
  }, label);
  return more;
}
