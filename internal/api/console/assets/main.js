import { get, token } from "./api.js";
import { showActivity } from "./charts.js";
import { $ } from "./dom.js";
import { showAlerts, showDeadLetters } from "./feeds.js";
import { count } from "./format.js";
import { search, searchFromAddress } from "./search.js";

const refreshMs = 1000;

function showRole(text, good) {
  Object.assign($("#role"), { textContent: text, className: `pill ${good ? "good" : "bad"}` });
}

function showStatus(status) {
  document.title = `${status.name} · hopstream`;
  $("#name").textContent = status.name;
  showRole(status.state, status.ready);
  for (const name of ["version", "vertices", "edges"]) {
    $(`#${name}`).textContent = status.version === null ? "–" : count(status[name]);
  }
}

async function refresh() {
  const [status, { samples }, { alerts }, { dead_letters }] =
    await Promise.all(["status", "activity", "alerts", "dead-letters"].map((route) => get(route)));
  const standby = ["standby", "behind"].includes(status.state);
  showStatus(status);
  showActivity(samples, standby);
  showAlerts(alerts, status.analyses);
  showDeadLetters(dead_letters, standby);
  if ($("main").hidden) searchFromAddress();
  $("main").hidden = false;
  $("#sign-in").hidden = $("#trouble").hidden = true;
}

function showTrouble(error) {
  showRole(error.status ? "refused" : "unreachable", false);
  $("#trouble").hidden = false;
  $("#trouble").textContent = error.status ? error.message : "This member does not answer, and what is shown is out of date. Trying again.";
}

function askForToken() {
  showRole("signed out", false);
  $("main").hidden = $("#trouble").hidden = true;
  $("#sign-in").hidden = false;
  $("#sign-in-hint").textContent = token.get() ? "That token was refused." : "It is the text of http.token_file, and is kept until you close this tab.";
  $("#token").focus();
  return new Promise((resolve) => {
    $("#sign-in").onsubmit = (event) => {
      event.preventDefault();
      // A header cannot carry other characters, and fetch would fail before it asked.
      token.set($("#token").value.trim().replace(/[^ -~]/g, "?"));
      $("#token").value = "";
      resolve();
    };
  });
}

$("#search form").onsubmit = (event) => {
  event.preventDefault();
  search($("#account").value);
};
addEventListener("hashchange", searchFromAddress);

for (;;) {
  try {
    if (!document.hidden) await refresh();
  } catch (error) {
    if (error.status === 401) {
      await askForToken();
      continue;
    }
    showTrouble(error);
  }
  await new Promise((resolve) => setTimeout(resolve, refreshMs));
}
