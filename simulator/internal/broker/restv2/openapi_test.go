package restv2_test

import (
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
)

// An OpenAPI library would get into the go.sum of every user of the simulator, so the description's
// schemas are read as the JSON Schema (draft 4) that they are.
type operation struct {
	method string
	path   *regexp.Regexp
	// bodies has the schema of each status's JSON body.
	bodies map[string]*jsonschema.Schema
}

type description struct {
	Paths map[string]map[string]struct {
		Responses map[string]struct {
			Content map[string]struct{ Schema any }
		}
	}
	Components struct{ Schemas map[string]map[string]any }
}

var operations = sync.OnceValues(func() (all []operation, err error) {
	for file, prefix := range map[string]string{"dcrApi.json": "/o", "restApiV2.json": "/api/v2"} {
		text, err := os.ReadFile(filepath.Join(os.Getenv("MVPDSIM_SPECS"), "openapi", file))
		if err != nil {
			return nil, err
		}
		var doc description
		if err := json.Unmarshal(text, &doc); err != nil {
			return nil, err
		}
		components := map[string]any{"schemas": amended(doc.Components.Schemas)}
		for path, item := range doc.Paths {
			pattern := regexp.MustCompile("^" + prefix + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "[^/]+") + `/?(\?|$)`)
			for method, o := range item {
				bodies := map[string]*jsonschema.Schema{}
				for status, response := range o.Responses {
					if body, ok := response.Content["application/json"]; ok {
						bodies[status] = compiled(map[string]any{"allOf": []any{body.Schema}, "components": components})
					}
				}
				all = append(all, operation{strings.ToUpper(method), pattern, bodies})
			}
		}
	}
	return all, nil
})

func compiled(schema map[string]any) *jsonschema.Schema {
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft4)
	_ = compiler.AddResource("urn:body", schema) // only a bad or repeated name fails
	return compiler.MustCompile("urn:body")
}

// amended corrects the description where it departs from its own guides. It also forbids
// keys that are not described, as otherwise a misspelt one would pass, and turns the format int32 into bounds.
func amended(schemas map[string]map[string]any) map[string]any {
	all := map[string]any{}
	for name, schema := range schemas {
		properties, _ := schema["properties"].(map[string]any)
		switch name {
		case "ErrorInformation":
			properties["message"] = map[string]any{"type": "string"}
		case "SessionResponse":
			text := map[string]any{"type": "string"}
			properties["authenticationRequest"] = map[string]any{
				"type": "object", "additionalProperties": false, "required": []any{"type", "request", "attributesNames"},
				"properties": map[string]any{"type": text, "request": text, "attributesNames": map[string]any{"type": "array", "items": text}},
			}
		case "UserMetadataResponse":
			properties["value"] = map[string]any{"not": map[string]any{"type": "null"}}
		}
		if _, isConfiguration := properties["sdkType"]; isConfiguration {
			properties["device"], properties["clientType"] = properties["sdkType"], properties["sdkType"]
		}
		for _, property := range properties {
			if property := property.(map[string]any); property["format"] == "int32" {
				property["minimum"], property["maximum"] = math.MinInt32, math.MaxInt32
			}
		}
		if len(properties) > 0 {
			schema["additionalProperties"] = false
		}
		all[name] = schema
	}
	return all
}

// conforms checks an answer of the API against its published description, if that is at hand.
func conforms(method, path string, r reply) error {
	described := strings.HasPrefix(path, "/api/v2/") || strings.HasPrefix(path, "/o/") && r.status != http.StatusBadRequest
	if os.Getenv("MVPDSIM_SPECS") == "" || !described || strings.HasPrefix(r.header.Get("Content-Type"), "text/") {
		return nil
	}
	all, err := operations()
	if err != nil {
		return err
	}
	for _, o := range all {
		if o.method != method || !o.path.MatchString(path) {
			continue
		}
		status := r.status
		if status == http.StatusForbidden {
			status = http.StatusBadRequest // the description lists no 403, which has the body of every error
		}
		if status == http.StatusCreated && strings.Contains(path, "/profiles/sso/") {
			status = http.StatusOK // the guide has 201, and the description 200
		}
		schema := o.bodies[strconv.Itoa(status)]
		if schema == nil || r.header.Get("Content-Type") != "application/json;charset=UTF-8" {
			return errors.New("the status or the Content-Type is not the API's")
		}
		var body map[string]any
		if err := json.Unmarshal([]byte(r.body), &body); err != nil {
			return err
		}
		return schema.Validate(body)
	}
	return errors.New("the description has no such call")
}

func TestTheDescriptionIsCheckedAndCanFail(t *testing.T) {
	t.Parallel()
	spectest.Path(t, "openapi") // without it this test skips, and the others check no answer against the description
	const decided = `{"resource":"News","serviceProvider":"Demo","mvpd":"Tiny","source":"mvpd"`
	for body, valid := range map[string]bool{
		decided + `,"authorized":true}`: true, decided + `}`: false,
		decided + `,"authorized":true,"notAfter":"1"}`: false, decided + `,"authorized":true,"not_after":1}`: false,
	} {
		r := reply{status: 200, header: http.Header{"Content-Type": {"application/json;charset=UTF-8"}}, body: `{"decisions":[` + body + `]}`}
		same(t, body, conforms("POST", "/api/v2/Demo/decisions/authorize/Tiny", r) == nil, valid)
	}
}
