// Follows the newest entries of the journal.
import { control, open } from "./control.js";
import { sleep, visible } from "./poll.js";
import { query } from "./site.js";

// Nobody reads this many entries a second, and streaming them would slow both the tab and a load test.
// Beyond it, the feed takes the newest ones once a second.
const busyRate = 200;

// follow calls draw with {entries, dropped, state} a few times a second at most, until the signal ends it.
// The entries are oldest first. The state is live, busy or stopped.
export async function follow(signal, filter, limit, draw, report) {
  let entries = new Map();
  let dropped = 0;
  let state = "live";
  let timer;

  function changed() {
    timer ??= setTimeout(() => {
      timer = undefined;
      const newest = [...entries.values()].sort((a, b) => a.id - b.id).slice(-limit);
      entries = new Map(newest.map((entry) => [entry.id, entry]));
      if (!signal.aborted) draw({ entries: newest, dropped, state });
    }, 120);
  }

  async function stream(since) {
    const own = new AbortController();
    const stop = () => own.abort();
    signal.addEventListener("abort", stop, { signal: own.signal });
    // A browser has six connections for a host, so tabs in the background must not hold one.
    document.addEventListener("visibilitychange", stop, { signal: own.signal });
    let start = 0, seen = 0;
    try {
      for await (const entry of events(await open(`/journal/events${query({ ...filter, since: String(since), limit })}`, { signal: own.signal }))) {
        if (performance.now() - start > 1000) [start, seen] = [performance.now(), 0];
        if (!entries.has(entry.id) && ++seen > busyRate) return "busy";
        entries.set(entry.id, entry);
        changed();
      }
    } catch (error) {
      if (own.signal.aborted) return "live";
      if (!(error instanceof TypeError)) throw error; // a TypeError is a broken connection
    } finally {
      stop();
    }
    return "stopped";
  }

  while (!signal.aborted) {
    try {
      const journal = await control(`/journal${query({ ...filter, limit })}`, { signal });
      if (signal.aborted) return;
      const fresh = journal.entries.filter((entry) => !entries.has(entry.id)).length;
      if (state !== "busy" || fresh < busyRate / 2) state = "live";
      entries = new Map(journal.entries.map((entry) => [entry.id, entry]));
      dropped = journal.dropped;
      report(null);
      changed();
      // A stream tells of a pending entry's end only if it has sent that entry.
      const pending = journal.entries.find((entry) => entry.pending);
      if (state === "live") state = await stream(pending ? pending.id - 1 : (journal.entries.at(-1)?.id ?? 0));
    } catch (error) {
      if (signal.aborted) return;
      state = "stopped";
      report(error);
    }
    changed();
    if (state !== "live") await sleep(1000);
    await visible();
  }
}

// EventSource cannot send the admin token, so the stream is read by hand. Each entry is one data line.
async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; !(chunk = await reader.read()).done; ) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) if (line.startsWith("data: ")) yield JSON.parse(line.slice("data: ".length));
  }
}
