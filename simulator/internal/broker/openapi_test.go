package broker_test

import (
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
)

type operation struct {
	method    string
	path      *regexp.Regexp
	responses *openapi3.Responses
}

var operations = sync.OnceValues(func() (all []operation, err error) {
	for file, prefix := range map[string]string{"dcrApi.json": "/o", "restApiV2.json": "/api/v2"} {
		doc, err := openapi3.NewLoader().LoadFromFile(filepath.Join(os.Getenv("MVPDSIM_SPECS"), "openapi", file))
		if err != nil {
			return nil, err
		}
		amend(doc.Components.Schemas)
		for path, item := range doc.Paths.Map() {
			pattern := regexp.MustCompile("^" + prefix + regexp.MustCompile(`\{\w+\}`).ReplaceAllString(path, "[^/]+") + `/?(\?|$)`)
			for method, o := range item.Operations() {
				all = append(all, operation{method, pattern, o.Responses})
			}
		}
	}
	return all, nil
})

// amend corrects the two types in which the description departs from its own guides. It also forbids
// keys that are not described, as otherwise a misspelt one would pass.
func amend(schemas openapi3.Schemas) {
	if schemas["ErrorInformation"] != nil {
		schemas["ErrorInformation"].Value.Properties["message"] = openapi3.NewStringSchema().NewRef()
		schemas["UserMetadataResponse"].Value.Properties["value"] = openapi3.NewSchema().NewRef()
	}
	for _, schema := range schemas {
		if len(schema.Value.Properties) > 0 {
			schema.Value.WithoutAdditionalProperties()
		}
	}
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
		response := o.responses.Status(status)
		if response == nil || r.header.Get("Content-Type") != "application/json;charset=UTF-8" {
			return errors.New("the status or the Content-Type is not the API's")
		}
		var body map[string]any
		if err := json.Unmarshal([]byte(r.body), &body); err != nil {
			return err
		}
		return response.Value.Content.Get("application/json").Schema.Value.VisitJSON(body)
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
