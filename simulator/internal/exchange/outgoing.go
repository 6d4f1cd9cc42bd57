package exchange

// ObserveOutgoing tells the observers of a finished request that this exchange made to another server.
// The MVPD's own observer is not told, since its scenario had no part in the answer.
func (x *Exchange) ObserveOutgoing(r *Record) {
	r.OwnBroker, r.Now = true, x.Clock.At(r.Arrived)
	r.Entry.Time, r.Entry.MVPD = r.Arrived.UTC(), x.MVPD.Scenario.MVPD.ID
	if !r.Now.Equal(r.Arrived) {
		r.Entry.Clock = r.Now.UTC()
	}
	(&Exchange{Host: x.Host, Record: *r}).record()
}
