package control

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// listDevices, at the root, shows a moved device as its sandbox knows it.
func listDevices(c *Call) (any, error) {
	q, moves := c.query("search"), c.Process.Moves()
	var all []client.Device
	add := func(snapshot *state.Snapshot) {
		for _, seen := range snapshot.Broker.Devices(snapshot.Directory, snapshot.Now()) {
			device := describeDevice(seen)
			device.Sandbox = moves[seen.ID]
			isHome := device.Sandbox == snapshot.Site.Sandbox || !c.atRoot() && device.Sandbox == ""
			if isHome && finds(q.Get("search"), string(device.ID), device.Model, string(device.Subscriber), string(device.Code)) {
				all = append(all, device)
			}
		}
	}
	add(c.Snapshot)
	if c.atRoot() {
		for _, sandbox := range c.Process.SandboxesOf(moves) {
			add(sandbox.Snapshot())
		}
	}
	slices.SortStableFunc(all, func(a, b client.Device) int { return b.LastCall.Compare(a.LastCall) })
	return list("devices", all), q.err
}

func describeDevice(seen broker.DeviceState) client.Device {
	return client.Device{
		ID: client.DeviceID(seen.ID), ServiceProvider: seen.ServiceProvider, Platform: seen.Platform, Model: seen.Model,
		Subscriber: seen.Subscriber, MVPD: seen.MVPD, Code: client.SessionCode(seen.PendingCode), Pass: seen.HasPass, LastCall: seen.LastCall.UTC(),
	}
}

// moveDevice also takes a device that has not called yet.
func moveDevice(c *Call, move api.DeviceMove) (any, error) {
	if len(c.Vars["id"]) > broker.LongestDevice {
		return nil, invalid("a device's id has at most %d bytes", broker.LongestDevice)
	}
	return move, c.Process.Move(broker.DeviceID(c.Vars["id"]), move.Sandbox)
}
