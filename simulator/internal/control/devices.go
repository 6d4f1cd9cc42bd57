package control

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// ListDevices lists the devices that have called, the latest first. At the root, a moved one is shown as its sandbox knows it.
func ListDevices(c *Call) error {
	if err := c.onlyParameters("search"); err != nil {
		return err
	}
	var list []client.Device
	moves := c.Process.Moves()
	atRoot, search := c.Instance == c.Process.Root, strings.ToLower(c.Request.URL.Query().Get("search"))
	add := func(snapshot *state.Snapshot) {
		for _, seen := range snapshot.Broker.Devices(snapshot.Directory, snapshot.Now()) {
			device := describeDevice(snapshot, seen)
			device.Sandbox = moves[seen.ID]
			words := strings.Join([]string{string(device.ID), device.Model, string(device.Subscriber), string(device.Code)}, "\n")
			isHome := device.Sandbox == snapshot.Site.Sandbox || !atRoot && device.Sandbox == ""
			if isHome && strings.Contains(strings.ToLower(words), search) {
				list = append(list, device)
			}
		}
	}
	add(c.Snapshot)
	if atRoot {
		for _, sandbox := range c.Process.SandboxesOf(moves) {
			add(sandbox.Snapshot())
		}
	}
	slices.SortStableFunc(list, func(a, b client.Device) int { return b.LastCall.Compare(a.LastCall) })
	return answer(c, http.StatusOK, api.ListOf("devices", list))
}

func describeDevice(snapshot *state.Snapshot, seen broker.DeviceState) client.Device {
	device := client.Device{
		ID: client.DeviceID(seen.ID), ServiceProvider: seen.ServiceProvider, Platform: seen.Platform, Model: seen.Model,
		Subscriber: seen.Subscriber, MVPD: seen.MVPD, Code: client.SessionCode(seen.PendingCode), Pass: seen.HasPass, LastCall: seen.LastCall.UTC(),
	}
	if caller, _ := snapshot.Broker.CallerOf(seen.ID, snapshot.Directory, snapshot.Now()); caller.MVPD != nil {
		device.MVPD = cmp.Or(device.MVPD, caller.MVPD.ID)
	}
	return device
}

// MoveDevice sends a device's calls to a sandbox, or back to the root. The device need not have called yet.
func MoveDevice(c *Call) error {
	move, err := decode[api.DeviceMove](c)
	if err != nil {
		return err
	}
	if len(c.Vars["id"]) > broker.LongestDevice {
		return problem(http.StatusUnprocessableEntity, "a device's id has at most %d bytes", broker.LongestDevice)
	}
	err = c.Process.Move(broker.DeviceID(c.Vars["id"]), move.Sandbox)
	if errors.Is(err, state.ErrGone) {
		return problem(http.StatusUnprocessableEntity, "sandbox: there is no sandbox %q: make it with PUT /_sim/sandboxes/{name}", move.Sandbox)
	}
	if err != nil {
		return err
	}
	return answer(c, http.StatusOK, move)
}

// ResetPasses lets temporary passes start afresh.
func ResetPasses(c *Call) error {
	return c.end("pass", []string{"device"}, func(which broker.Selection) (int, error) {
		return c.Snapshot.Broker.ResetPasses(broker.PassReset{Everyone: which.Device == "", Devices: []broker.DeviceID{which.Device}}), nil
	})
}
