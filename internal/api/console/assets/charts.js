// The last minutes of throughput, latency and lag.

import { $, el, svg } from "./dom.js";
import { count, duration, short } from "./format.js";

const width = 300, height = 60, leastSeconds = 30;

// Only the owner reads the input, and so knows the latency and the lag.
export function showActivity(samples, standby) {
  const last = samples.at(-1) ?? { versions: 0, lag: 0, latency_p99_seconds: null };
  const latency = last.latency_p99_seconds === null
    ? ["–", "no records"]
    : [duration(last.latency_p99_seconds), `p99 · median ${duration(last.latency_p50_seconds)}`];
  const series = (name) => samples.map((sample) => sample[name]);
  draw("#throughput", [count(last.versions), "updates a second"], short, series("versions"));
  if (standby) {
    for (const chart of ["#latency", "#lag"]) $(chart).replaceChildren($(chart).firstElementChild, el("p", "hint", "Shown on the owner."));
    return;
  }
  draw("#latency", latency, duration, series("latency_p99_seconds"), series("latency_p50_seconds"));
  draw("#lag", [count(last.lag), "records"], short, series("lag"));
}

function draw(selector, [figure, unit], format, ...lines) {
  const seconds = Math.max(lines[0].length, leastSeconds);
  const peak = Math.max(0, ...lines.flat());
  const card = $(selector);
  card.replaceChildren(
    card.firstElementChild,
    el("p", "figure", el("strong", "", figure), " ", unit),
    svg("svg", { viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none", "aria-hidden": true },
      ...lines.flatMap((values) => plot(values, seconds, peak || 1))),
    el("p", "axis", el("span", "", `${duration(seconds)} ago`), el("span", "", `peak ${format(peak)}`), el("span", "", "now")),
  );
}

// plot leaves a gap where a value is null.
function plot(values, seconds, peak) {
  const runs = [[]];
  values.forEach((value, i) => {
    const x = width * (seconds - values.length + i) / (seconds - 1);
    if (value === null) runs.push([]);
    else runs.at(-1).push([x, height - (height - 4) * value / peak]);
  });
  const drawn = runs.filter((run) => run.length > 0);
  return [
    svg("path", { class: "area", d: drawn.map((run) => `M${run[0][0]},${height} L${run.join(" ")} V${height}`).join(" ") }),
    svg("path", { class: "line", d: drawn.map((run) => `M${run[0]} L${run.join(" ")}`).join(" ") }),
  ];
}
