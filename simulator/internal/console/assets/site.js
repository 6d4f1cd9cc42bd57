// Where the console stands. Every URL is relative to the page, so mapped ports and path prefixes need no setting.

export const base = new URL(".", location.href);

const inSandbox = base.pathname.match(/^(.*\/)sandbox\/([^/]+)\/$/);

export const sandbox = inSandbox ? decodeURIComponent(inSandbox[2]) : "";

export const root = inSandbox ? new URL(base.origin + inSandbox[1]) : base;

// at appends a path, as the simulator's documents and answers spell it, to the base URL.
export const at = (path, from = base) => from.href + path.replace(/^\//, "");

export const sandboxURL = (name) => new URL(at(`/sandbox/${encodeURIComponent(name)}/`, root));

export function query(parameters) {
  const text = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)).toString();
  return text && `?${text}`;
}

// What a tab remembers is kept apart for each simulator and sandbox. Where storage is refused, it lasts until a reload.
export function memory(name, scope = base) {
  const key = `mvpdsim ${scope.pathname} ${name}`;
  let value;
  try {
    value = JSON.parse(sessionStorage.getItem(key)) ?? undefined;
  } catch {}
  return {
    get: () => value,
    set(next) {
      value = next;
      try {
        sessionStorage.setItem(key, JSON.stringify(next ?? null));
      } catch {}
    },
  };
}
