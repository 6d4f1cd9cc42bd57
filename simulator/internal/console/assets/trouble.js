// Makes the provider slow or down for one device. The faults strike the broker's decisions, so no cached permit gets past them.
import { control, mvpdPath } from "./control.js";

export const troubles = {
  slow: { latency: "5s" },
  down: { fail: { kind: "error", code: "network_received_error" } },
};

const faultName = (device, kind) => `${kind} for ${device.id}`;

// troubleOf names the kind that the faults of a device's scenario have for it, if any.
export const troubleOf = (device, faults) => Object.keys(troubles).find((kind) => faults.some(({ name }) => name === faultName(device, kind)));

// setTrouble with no kind goes back to normal.
export async function setTrouble(device, kind, from) {
  const path = mvpdPath(device.scenario, "/faults");
  if (device.trouble) await control(`${path}/${encodeURIComponent(faultName(device, device.trouble))}`, { method: "DELETE", from });
  const when = { device: device.id, endpoint: ["broker.authorize", "broker.preauthorize"] };
  if (kind) await control(path, { method: "POST", body: { name: faultName(device, kind), when, ...troubles[kind] }, from });
}
