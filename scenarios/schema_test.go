package scenarios

import (
	"bytes"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

func compiledSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("urn:scenario", jsonValue(t, Schema())); err != nil {
		t.Fatal(err)
	}
	return compiler.MustCompile("urn:scenario")
}

func jsonValue(t *testing.T, text []byte) any {
	t.Helper()
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return value
}

func TestSchemaAndLoaderGiveTheSameVerdict(t *testing.T) {
	schema := compiledSchema(t)
	for keys, valid := range map[string]bool{
		`"$schema": "s.json", "seed": 0`: true,
		`"seed": 1.5`:                    false,
		`"chanels": {}`:                  false,
		`"channels": {"A": null, "B": {"rating": "tv_14", "content": {"c": {}}}}`: true,
		`"channels": {"A": {"content": {"c": {"network": "N"}}}}`:                 false,
		`"channels": {"A": {"rating": "TV-15"}}`:                                  false,
		`"channels": ["A"]`:                                                       false,
		`"subscribers": {"id": 7, "zip": 12134, "status": "CANCELED"}`:            true,
		`"subscribers": [{"name": "A"}]`:                                          false,
		`"generate": {"count": 5, "status": "active"}`:                            true,
		`"generate": {"count": -1}`:                                               false,
		`"generate": {"count": 1, "status": {"active": null}}`:                    false,
		`"permit": {"ttl": "none", "obligations": ["LOG", {"id": "urn:x"}]}`:      true,
		`"permit": {"ttl": "500ms"}`:                                              false,
		`"permit": {"obligations": "logg"}`:                                       false,
		`"rules": {"when": {"endpoint": "saml"}, "then": {"ttl": "1h"}}`:          false,
		`"rules": {"when": {"zip": []}, "then": {"ttl": "1h"}}`:                   false,
		`"rules": {"when": {"zip": null}, "then": {"ttl": "1h"}}`:                 false,
		`"faults": {"when": {"endpoint": "saml"}, "fail": "hang", "latency": 0}`:  true,
		`"faults": {"fail": {"kind": "http", "status": 99}}`:                      false,
		`"dialect": {"strict": "yes", "attribute_names": {"ZIP": "z"}}`:           true,
		`"login": {"ttl": 30}`:                                                    false,
		`"broker": {"platform_ttl": {"toaster": "1h"}}`:                           false,
	} {
		text := []byte(`{"version": 1, "mvpd": {"id": "A"}, ` + keys + `}`)
		_, err := Loader{}.Upload(text)
		if schemaErr := schema.Validate(jsonValue(t, text)); (err == nil) != valid || (schemaErr == nil) != valid {
			t.Errorf("%s: want valid %v\nloader: %v\nschema: %v", keys, valid, err, schemaErr)
		}
	}
}
