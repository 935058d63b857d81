// Numbers, times and values in words.

export const count = (n) => n.toLocaleString();

export const short = (n) => n.toLocaleString(undefined, { notation: "compact", maximumSignificantDigits: 3 });

export const clock = (time) => new Date(time).toLocaleTimeString(undefined, { hourCycle: "h23" });

export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

export const place = (source) => `${source.topic}/${source.partition} at offset ${source.offset}`;

export function amount(n) {
  const digits = Number.isInteger(n) ? {} : { minimumFractionDigits: 2, maximumFractionDigits: 20 };
  return n.toLocaleString(undefined, digits);
}

export function duration(seconds) {
  const units = [["d", 86400], ["h", 3600], ["min", 60], ["s", 1]];
  const [unit, size] = units.find(([, size]) => seconds >= size) ?? ["ms", 0.001];
  return `${short(seconds / size)} ${unit}`;
}

// meaning says what a value of an analysis means. In wcc it takes the component's size.
export function meaning({ algorithm, roots, direction, limit }, value) {
  if (algorithm === "wcc") return value ? `in a group of ${plural(value, "account")}` : "not in the graph";
  const way = `${{ in: "to", both: "to or from" }[direction] ?? "from"} ${roots ?? "the roots"}`;
  if (value === null) return `no path ${way}${limit === undefined ? "" : ` within the limit of ${amount(limit)}`}`;
  switch (algorithm) {
    case "bfs": return value === 0 ? `on ${roots}` : `${plural(value, "hop")} ${way}`;
    case "sssp": return `a total of ${amount(value)} ${way}`;
    case "sswp": return value === "Infinity" ? `on ${roots}` : `${amount(value)} or more at each step ${way}`;
    case "reach": return `a path ${way}`;
    case "max_label": case "min_label": return `score ${amount(value)} ${way}`;
    default: return `${amount(value)} ${way}`;
  }
}
