package signon_test

import (
	"crypto"
	"crypto/ed25519"
	"encoding/base64"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/signon"
)

func now() signon.Moment {
	return signon.Moment{Real: time.Unix(2000, 0), Simulated: time.Unix(9000, 0)}
}

func jws(algorithm, claims string) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"`+algorithm+`"}`)) + "." + encode([]byte("{"+claims+"}")) + ".c2ln"
}

func someKey() []crypto.PublicKey {
	return []crypto.PublicKey{ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)).Public()}
}

const named = `"iss":"i","sub":"u","iat":1`

func TestWhichTokensAreBad(t *testing.T) {
	t.Parallel()
	const service, platform = scenarios.SSOServiceToken, scenarios.SSOPlatform
	for _, c := range []struct {
		kind  scenarios.SSOKind
		token string
		keys  []crypto.PublicKey
		want  string
	}{
		{service, jws("RS256", named+`,"exp":2001`), nil, ""},
		{service, jws("RS256", named+`,"exp":2000`), nil, "expired"},
		{service, jws("RS256", named+`,"exp":1,"mvpdsim_exp":"1970-01-02T00:00:00Z"`), nil, ""},
		{service, jws("RS256", named+`,"exp":3000,"mvpdsim_exp":"1970-01-01T01:00:00Z"`), nil, "expired"},
		{service, jws("RS256", named+`,"exp":2001,"aud":["other","Adobe"],"nbf":2000`), nil, ""},
		{service, jws("RS256", named+`,"exp":2001,"aud":"other"`), nil, "not Adobe"},
		{service, jws("RS256", named+`,"exp":3000,"nbf":2001`), nil, "not valid yet"},
		{platform, jws("RS256", named+`,"aud":"other"`), nil, ""},
		{platform, jws("RS256", named+`,"nbf":2001`), nil, "not valid yet"},
		{service, jws("RS256", named), nil, "needs the claims"},
		{service, jws("HS256", named+`,"exp":2001`), nil, "not RS256"},
		{service, "opaque", nil, "not a JWS"},
		{platform, "a.b.c.d.e", nil, ""},
		{platform, "a.b.c.d.e", someKey(), "not a JWS"},
		{platform, jws("none", named), someKey(), "signature"},
		{platform, jws("EdDSA", named), someKey(), "signature"},
		{platform, jws("ES256", `"exp":5`), nil, "expired"},
		{platform, strings.Repeat("a", 17<<10), nil, "limit"},
	} {
		_, err := signon.ReadToken(c.kind, c.token, c.keys, now())
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %.200s: got %v, want %q", c.kind, c.token, err, c.want)
		}
	}
}

func TestAJWSWithNoSubjectGoesByItsWholeValue(t *testing.T) {
	t.Parallel()
	one, _ := signon.ReadToken(scenarios.SSOPlatform, jws("RS256", `"iss":"i","device":1`), nil, now())
	other, _ := signon.ReadToken(scenarios.SSOPlatform, jws("RS256", `"iss":"i","device":2`), nil, now())
	if one == other {
		t.Error("two devices have one identity")
	}
}

func TestWhenAStatusExpires(t *testing.T) {
	t.Parallel()
	for date, expired := range map[string]bool{`"2000001"`: false, `2000001`: false, `"2000001.5"`: false, `"2000000"`: true, `"soon"`: true, `null`: true} {
		status := signon.ReadStatus([]byte(`{"frameworkProviderInfo":{"id":"m","expirationDate":` + date + `}}`))
		if status.MappingID != "m" || status.Expired(now()) != expired {
			t.Errorf("%s: got %+v, want expired to be %t", date, status, expired)
		}
	}
}

func FuzzReadToken(f *testing.F) {
	f.Add(jws("RS256", named+`,"exp":2001`))
	f.Add(jws("none", `"aud":[1],"exp":1e99`))
	f.Add("a.b.c.d.e")
	f.Fuzz(func(t *testing.T, token string) {
		if _, err := signon.ReadToken(scenarios.SSOPlatform, token, someKey(), now()); err == nil {
			t.Error("a token passes that the key did not sign")
		}
		asService, err := signon.ReadToken(scenarios.SSOServiceToken, token, nil, now())
		if asPlatform, _ := signon.ReadToken(scenarios.SSOPlatform, token, nil, now()); err == nil && asPlatform != asService {
			t.Error("a good service token names another identity as a platform's")
		}
	})
}

func FuzzReadStatus(f *testing.F) {
	f.Add([]byte(`{"frameworkPermissionInfo":{"accessStatus":"granted"},"frameworkProviderInfo":{"id":"m","expirationDate":"2000001"}}`))
	f.Add([]byte(`{"frameworkProviderInfo":{"expirationDate":-1.5},"mvpdsimExpires":"2030-01-01T00:00:00Z"}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		status := signon.ReadStatus(text)
		written, err := status.JSON()
		if err != nil || len(written) > 16<<10 {
			t.Skip("it cannot be written within the limits")
		}
		if again := signon.ReadStatus(written); again.Access != status.Access || again.MappingID != status.MappingID || again.Expired(now()) != status.Expired(now()) {
			t.Errorf("%+v reads back as %+v", status, again)
		}
	})
}
