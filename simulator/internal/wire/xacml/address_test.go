package xacml

import "testing"

func TestParseAddress(t *testing.T) {
	for want, texts := range map[string][]string{
		"192.0.2.4": {
			" 192.0.2.4\n", "192.0.2.4:8080", "192.0.2.4:", "192.0.2.4/255.255.255.0", "192.0.2.4/255.255.255.0:80-90",
			"192.0.2.4/24", "192.0.2.4:-90", "::ffff:192.0.2.4", "[192.0.2.4]",
		},
		"2001:db8::1": {"2001:DB8::1", "[2001:db8::1]", "[2001:db8::1]:443", "[2001:db8::1]/[ffff:ffff::]:443", "2001:db8::1/64", "2001:db8::1%eth0"},
		"invalid IP":  {"", "example.com", "192.0.2", "192.0.2.4:http", "192.0.2.4/", "192.0.2.4/mask", "[2001:db8::1", "[2001:db8::1]443"},
	} {
		for _, text := range texts {
			if got, ok := ParseAddress(text); got.String() != want || ok != got.IsValid() {
				t.Errorf("%q: got %v, %v, want %s", text, got, ok, want)
			}
		}
	}
}
