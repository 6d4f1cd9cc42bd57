// Makes the provider slow or down for one device. The faults strike the broker's decisions, so no cached permit gets past them.
import { control, mvpdPath } from "./control.js";

export const troubles = {
  slow: { latency: "5s" },
  down: { fail: { kind: "error", code: "network_received_error" } },
};

const faultName = (device, kind) => `${kind} for ${device.id}`;

// faultsAt loads the faults of a simulator or sandbox, by the path of each scenario's.
export async function faultsAt(from, signal) {
  const paths = (await control("/mvpds", { from, signal })).mvpds.map(({ id }) => mvpdPath(id, "/faults"));
  return Promise.all(paths.map(async (path) => ({ path, names: (await control(path, { from, signal })).faults.map(({ name }) => name) })));
}

// troubleOf names the kind that some scenario has for a device, if any.
export const troubleOf = (device, faults) => Object.keys(troubles).find((kind) => faults.some(({ names }) => names.includes(faultName(device, kind))));

// setTrouble acts on every scenario, since a device may ask any. With no kind it goes back to normal.
export async function setTrouble(device, kind, from) {
  if (/[*,]/.test(device.id)) throw new Error("A fault cannot single out an id with * or a comma. Send the device to a sandbox, and use Faults there.");
  const when = { device: device.id, endpoint: ["broker.authorize", "broker.preauthorize"] };
  for (const { path, names } of await faultsAt(from)) {
    const earlier = Object.keys(troubles).map((each) => faultName(device, each)).filter((name) => names.includes(name));
    for (const name of earlier) await control(`${path}/${encodeURIComponent(name)}`, { method: "DELETE", from });
    if (kind) await control(path, { method: "POST", body: { name: faultName(device, kind), when, ...troubles[kind] }, from });
  }
}
