// Numbers and times, as people read them.

export const count = (n) => n.toLocaleString("en-US");

export function milliseconds(ms) {
  if (ms >= 1000) return `${Number((ms / 1000).toFixed(ms < 10000 ? 2 : 0))} s`;
  return `${Number(ms.toFixed(ms < 1 ? 2 : ms < 10 ? 1 : 0))} ms`;
}

// seconds writes a duration as a scenario file would: 90 gives 1m30s.
export function seconds(total) {
  const units = total >= 2 * 86400 ? [["d", 86400]] : [];
  let text = "";
  for (const [unit, size] of [...units, ["h", 3600], ["m", 60], ["s", 1]]) {
    if (total >= size) text += Math.floor(total / size) + unit;
    total %= size;
  }
  return text;
}

export const timeOfDay = (time) => new Date(time).toTimeString().slice(0, 8);

export const utc = (time) => new Date(time).toISOString().replace("T", " ").replace(/\.\d+Z$/, " UTC");

// clip keeps a list light when a client sends a megabyte for an id.
export const clip = (text = "") => (text.length > 200 ? `${text.slice(0, 200)}…` : text);
