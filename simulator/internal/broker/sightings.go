package broker

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// maxSightings is how many devices are listed: those that called last.
const maxSightings = 1000

// sighting is what a device's latest calls said of it.
type sighting struct {
	// caller has no MVPDs, since they may be loaded anew. mvpd is the last that it named, other than a pass.
	caller      Caller
	mvpd        scenarios.MVPDID
	accessToken string
	// at is in real time.
	at time.Time
}

// NoteDevice remembers an admitted call of the caller's device. What the call leaves out stays as earlier ones gave it.
func (b *Broker) NoteDevice(c *Caller, accessToken string) {
	seen, _ := b.sightings.Get(c.Device.ID)
	last := &seen.caller
	last.ServiceProvider, last.Client, last.Device.ID = c.ServiceProvider, c.Client, c.Device.ID
	last.Device.Traits, last.Partner = cmp.Or(c.Device.Traits, last.Device.Traits), cmp.Or(c.Partner, last.Partner)
	if len(c.SignOns) > 0 {
		last.SignOns = c.SignOns
	}
	if c.MVPD != nil && c.MVPD.Pass == nil {
		seen.mvpd = c.MVPD.ID
	}
	seen.accessToken, seen.at = accessToken, time.Now()
	b.sightings.Put(c.Device.ID, seen, time.Time{})
}

// DeviceState is a device that has called, as it stands now.
type DeviceState struct {
	Device
	ServiceProvider string
	// Platform is its category where no more can be told.
	Platform scenarios.Platform
	// MVPD and Subscriber are those of its profile, if any. While it shows a code, they are that session's MVPD and nobody.
	// With neither, MVPD is the last that it named.
	MVPD       scenarios.MVPDID
	Subscriber subscribers.ID
	// PendingCode is the code on its screen, while that can log in.
	PendingCode SessionCode
	HasPass     bool
	// LastCall is in real time.
	LastCall time.Time
}

// Devices lists the devices that have called, the latest first.
func (b *Broker) Devices(mvpds Directory, now time.Time) (all []DeviceState) {
	withPass := b.devicesWithPass()
	for id, seen := range b.sightings.All() {
		c := seen.caller
		c.MVPDs, c.Now = mvpds, now
		state := DeviceState{
			Device: c.Device, ServiceProvider: c.ServiceProvider, Platform: cmp.Or(c.Device.Classify()), HasPass: withPass[id], LastCall: seen.at,
		}
		// Of several profiles, the one counts that the device last asked about.
		for i, profile := range b.Profiles(&c) {
			if i == 0 || strings.EqualFold(string(seen.mvpd), string(profile.MVPD.ID)) {
				state.MVPD, state.Subscriber = profile.MVPD.ID, profile.Subscriber
			}
		}
		code, _ := b.codes.Get(deviceKey(c.ServiceProvider, id))
		if s, err := b.SessionOfCode(code, now); err == nil && !s.used {
			state.PendingCode, state.MVPD, state.Subscriber = code, s.MVPD, ""
		}
		if named, _ := mvpds.Find(c.ServiceProvider, seen.mvpd); named != nil { // it may have been removed since
			state.MVPD = cmp.Or(state.MVPD, named.ID)
		}
		all = append(all, state)
	}
	slices.SortStableFunc(all, func(x, y DeviceState) int { return y.LastCall.Compare(x.LastCall) })
	return all
}

func (b *Broker) devicesWithPass() map[DeviceID]bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	devices := map[DeviceID]bool{}
	for h := range b.passes {
		devices[h.device] = true
	}
	return devices
}

// DevicesUsing lists the devices whose last call had an access token.
func (b *Broker) DevicesUsing(accessToken string) (all []DeviceID) {
	for id, seen := range b.sightings.All() {
		if seen.accessToken == accessToken {
			all = append(all, id)
		}
	}
	return all
}

// AdoptDevice lists a device that another broker has seen, and takes its access token. Its logins stay behind.
func (b *Broker) AdoptDevice(id DeviceID, now time.Time, from *Broker, nowThere time.Time) {
	if seen, known := from.sightings.Get(id); known {
		b.sightings.Put(id, seen, time.Time{})
		b.AdoptAccessToken(seen.accessToken, now, from, nowThere)
	}
}
