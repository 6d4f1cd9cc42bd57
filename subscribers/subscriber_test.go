package subscribers

import (
	"encoding/json"
	"net/netip"
	"reflect"
	"testing"
	"time"
)

func networks(t testing.TB, texts ...string) []Network {
	t.Helper()
	var parsed []Network
	for _, text := range texts {
		var n Network
		if err := n.UnmarshalText([]byte(text)); err != nil {
			t.Fatal(err)
		}
		parsed = append(parsed, n)
	}
	return parsed
}

// fullSubscriber has every field set.
func fullSubscriber(t testing.TB) Subscriber {
	return Subscriber{
		ID: "Alice", Username: "ali", Password: "secret", Name: "Alice Example", Status: Suspended,
		Packages: []string{"basic", "sports"}, Channels: []string{"Cinema"}, MaxTVRating: TV14, MaxMovieRating: PG13,
		BlockUnrated: true, Zip: "02134", Household: "h-1", HomeNetworks: networks(t, "192.0.2.0/24", "2001:db8::/32"),
		Tokens: []string{"{Base64 Data}"}, Attributes: map[string]string{"language": "en", "Plan": "gold"},
		Purchases: []Purchase{{Resource: "Big Bout", Until: time.Date(2040, 5, 2, 0, 0, 0, 0, time.UTC)}},
	}
}

// A new field fails here, and then in the tests of the directory and of CSV until they carry it.
func TestFullSubscriberSetsEveryField(t *testing.T) {
	for field, value := range reflect.ValueOf(fullSubscriber(t)).Fields() {
		if value.IsZero() {
			t.Errorf("%s is not set", field.Name)
		}
	}
}

func TestJSONReadsBack(t *testing.T) {
	want := fullSubscriber(t)
	text, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	var got Subscriber
	if err := json.Unmarshal(text, &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s is read as %+v, %v", text, got, err)
	}
}

func TestLimitFor(t *testing.T) {
	for _, c := range []struct{ tv, movie, rating, want Rating }{
		{TVY, R, TVMA, TVY}, {TVY, R, PG, R}, {TVY, Unrated, PG, TVY}, {Unrated, R, TVG, R}, {Unrated, Unrated, R, Unrated},
	} {
		s := Subscriber{MaxTVRating: c.tv, MaxMovieRating: c.movie}
		if got := s.LimitFor(c.rating); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestAtHome(t *testing.T) {
	s := Subscriber{HomeNetworks: networks(t, " 192.0.2.77/24", "198.51.100.7", "2001:db8::/48", "::ffff:203.0.113.0/120")}
	for addr, want := range map[string]bool{
		"192.0.2.1": true, "::ffff:192.0.2.1": true, "198.51.100.7": true, "2001:db8::1%eth0": true, "203.0.113.9": true,
		"198.51.100.8": false, "2001:db8:1::1": false,
	} {
		if s.AtHome(netip.MustParseAddr(addr)) != want {
			t.Errorf("AtHome(%s) = %t", addr, !want)
		}
	}
	if s.AtHome(netip.Addr{}) {
		t.Error("no address is at home")
	}
	for _, text := range []string{"", "192.0.2", "192.0.2.0/33", "example.com"} {
		if err := new(Network).UnmarshalText([]byte(text)); err == nil {
			t.Errorf("%q is a network", text)
		}
	}
}

func TestStatus(t *testing.T) {
	for text, want := range map[string]Status{"": Active, "\tACTIVE\n": Active, "Suspended": Suspended, "canceled": Cancelled, "cancelled": Cancelled, "gone": ""} {
		var got Status
		if err := got.UnmarshalText([]byte(text)); got != want || (err != nil) != (want == "") {
			t.Errorf("%q is %q, %v", text, got, err)
		}
	}
}
