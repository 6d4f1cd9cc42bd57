package restv2

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// ResetPassOfDevice lets a device, or everyone, start a pass afresh.
func ResetPassOfDevice(c *Call) error {
	id := c.form().Get("device_id")
	whose := broker.PassReset{Everyone: id == "" || id == "all", Devices: []broker.DeviceID{broker.DeviceID(id)}}
	// The id may be given as the header has it. Unless it was escaped, each plus sign has become a space.
	if decoded, err := decodeBase64(strings.ReplaceAll(strings.TrimPrefix(id, "fingerprint "), " ", "+")); err == nil {
		whose.Devices = append(whose.Devices, broker.DeviceID(decoded))
	}
	return resetPasses(c, whose)
}

// ResetPassOfIdentity lets an identity, or everyone, start a pass afresh.
func ResetPassOfIdentity(c *Call) error {
	key := c.form().Get("key")
	return resetPasses(c, broker.PassReset{Everyone: key == "" || key == "all", Key: key})
}

func resetPasses(c *Call, whose broker.PassReset) error {
	switch err := c.inject(admit(c, c.form().Get("requestor_id"), c.form().Get("mvpd_id"))); {
	case err != nil && c.Entry.Failure != scenarios.FailError && broker.ErrorOf(err).Code == broker.InvalidServiceProvider:
		return broker.Fail(broker.InvalidServiceProvider, "requestor_id: %s", broker.ErrorOf(err).Cause)
	case err != nil:
		return err
	case c.caller.MVPD == nil || c.caller.MVPD.Pass == nil:
		return broker.Fail(broker.InvalidMVPD, "mvpd_id must be the id of one of broker.temp_passes.")
	}
	whose.ServiceProvider, whose.MVPD = c.caller.ServiceProvider, c.caller.MVPD.ID
	// The answer is the same for an id that matches nothing.
	c.Entry.Note = "Passes reset: " + strconv.Itoa(c.core.ResetPasses(whose)) + "."
	c.WriteHeader(http.StatusNoContent)
	return nil
}
