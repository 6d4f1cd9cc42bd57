package e2e

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func controlDocument(t *testing.T, base string) *openapi3.T {
	t.Helper()
	document, err := openapi3.NewLoader().LoadFromData([]byte(testkit.Call(t, "GET", base+"/_sim/openapi.json", "").Expect(t, 200).Body))
	testkit.Must(t, err)
	return document
}

func TestOpenAPIIsValid(t *testing.T) {
	t.Parallel()
	testkit.Must(t, controlDocument(t, simtest.Start(t, testkit.Tiny).URL).Validate(t.Context()))
}

// Real answers cannot show a key that is left out when empty, so the types that write them are compared too.
func TestOpenAPIHasTheKeysOfTheClientsTypes(t *testing.T) {
	t.Parallel()
	schemas := controlDocument(t, simtest.Start(t, testkit.Tiny).URL).Components.Schemas
	var compare func(reflect.Type)
	compare = func(typ reflect.Type) {
		for typ.Kind() == reflect.Slice {
			typ = typ.Elem()
		}
		schema := schemas[typ.Name()]
		if typ.Kind() != reflect.Struct || schema == nil {
			return
		}
		var keys []string
		for _, field := range reflect.VisibleFields(typ) {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" {
				keys = append(keys, key)
				compare(field.Type)
			}
		}
		slices.Sort(keys)
		if described := slices.Sorted(maps.Keys(schema.Value.Properties)); !slices.Equal(described, keys) {
			t.Errorf("%s has the keys %v, and internal/control/openapi_schemas.yaml says %v", typ, keys, described)
		}
		if others := schema.Value.AdditionalProperties.Has; others == nil || *others {
			t.Errorf("the schema of %s is not closed", typ)
		}
	}
	for _, body := range []any{
		client.Problem{}, client.Summary{}, client.Grid{}, client.Question{}, client.LoginRequest{},
		client.Login{}, client.ReportList{}, api.TokenRequest{}, client.TokenCheck{}, client.Journal{}, client.Path{},
		client.Coverage{}, client.Findings{}, client.Clock{}, api.ClockChange{}, client.Sandbox{},
		client.CodeLoginRequest{}, client.Selection{}, client.Ended{}, client.Device{}, api.DeviceMove{},
		client.SSOHeader{}, client.SSOTokenRequest{}, client.FrameworkStatusRequest{}, api.AppleRequest{}, api.AppleResponse{},
	} {
		typ := reflect.TypeOf(body)
		if schemas[typ.Name()] == nil {
			t.Errorf("%s has no schema", typ)
		}
		compare(typ)
	}
}

func TestOpenAPIListsTheValuesThatFiltersTake(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	schemas := controlDocument(t, sim.URL).Components.Schemas
	for name, ofFormat := range map[string]*openapi3.SchemaRef{
		"Endpoint": schemas["scenario.when"].Value.Properties["endpoint"],
		"Decision": schemas["scenario.expectation"].Value.Properties["decision"],
		"Reason":   schemas["scenario.expectation"].Value.Properties["reason"],
	} {
		described := schemas[name].Value.Enum
		// Only the journal has this endpoint, for a request that no route takes.
		shared := slices.DeleteFunc(slices.Clone(described), func(value any) bool { return name == "Endpoint" && value == string(client.EndpointUnknown) })
		testkit.Must(t, ofFormat.WalkSubtree(func(_ string, part *openapi3.SchemaRef) error {
			if declared := part.Value.Enum; declared != nil && !slices.Equal(declared, shared) {
				t.Errorf("%s: the format has %v, and the API %v", name, declared, described)
			}
			return nil
		}))
		for _, value := range described {
			testkit.Call(t, "GET", sim.URL+"/_sim/journal?"+strings.ToLower(name)+"="+value.(string), "").Expect(t, 200)
		}
	}
}

// describedCall finds the operation of a call such as "GET /_sim/mvpds/Tiny?x=1".
func describedCall(t *testing.T, document *openapi3.T, call, body string) *openapi3filter.RequestValidationInput {
	t.Helper()
	method, target, _ := strings.Cut(call, " ")
	request := httptest.NewRequest(method, target, strings.NewReader(body))
	for path, item := range document.Paths.Map() {
		pattern := regexp.MustCompile("^" + strings.NewReplacer("{", "(?P<", "}", ">[^/]+)").Replace(path) + "$")
		if values := pattern.FindStringSubmatch(request.URL.Path); values != nil && item.GetOperation(method) != nil {
			input := &openapi3filter.RequestValidationInput{
				Request: request, PathParams: map[string]string{},
				Options: &openapi3filter.Options{SkipSettingDefaults: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc},
				Route:   &routers.Route{Spec: document, Path: path, PathItem: item, Method: method, Operation: item.GetOperation(method)},
			}
			for i, name := range pattern.SubexpNames() {
				input.PathParams[name] = values[i]
			}
			request.Header.Set("Content-Type", "application/json")
			if method == http.MethodPatch {
				request.Header.Set("Content-Type", "application/merge-patch+json")
			}
			return input
		}
	}
	t.Fatalf("%s is not described", call)
	return nil
}

func fitsDescription(t *testing.T, call *openapi3filter.RequestValidationInput, a testkit.Answer) error {
	// The library reads neither PEM nor event streams: of those it checks the status, and this the type.
	described := call.Route.Operation.Responses.Status(a.Status)
	contentType := a.Header.Get("Content-Type")
	opaque := described != nil && !strings.Contains(contentType, "json") && described.Value.Content.Get(contentType) != nil
	return openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: call, Status: a.Status, Header: a.Header, Body: io.NopCloser(strings.NewReader(a.Body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true, ExcludeResponseBody: opaque},
	})
}

func TestOpenAPIFitsRealAnswers(t *testing.T) {
	t.Parallel()
	sim, err := simulator.New(simulator.Config{Sources: []string{"default", "flaky", "slow"}})
	testkit.Must(t, err)
	server := httptest.NewServer(sim)
	defer server.Close()
	defer sim.Close()
	certificate, err := sim.SelfMadeCertificate()
	testkit.Must(t, err)
	sim.TLSConfig(certificate)
	control, document := client.New(server.URL), controlDocument(t, server.URL)
	testkit.Must(t, control.AdvanceClock(t.Context(), time.Hour))
	given := useBroker(t, control)
	testkit.Ask(t, server.URL, "bob", "NewsNow", "Cinema", "Nothing")
	testkit.Ask(t, server.URL, "ivan", "NewsNow")
	testkit.Ask(t, control.MVPD("FlickerCable").URL(), "retry", "NewsNow")
	testkit.Call(t, "POST", server.URL+"/xacml", "not XML")
	testkit.Must(t, control.MVPD("ExampleCable").Fail(t.Context(), scenarios.FailHang))
	testkit.AskLater(t, server.URL, "alice")
	testkit.AwaitLastEntry(t, control, true)

	// These are all that is served: TestOpenAPIDescribesEveryRoute holds the document against the route table.
	var untried []string
	for path, item := range document.Paths.Map() {
		for method := range item.Operations() {
			untried = append(untried, method+" "+path)
		}
	}
	for _, c := range openAPICalls(given) {
		input := describedCall(t, document, c.call, c.body)
		method, target, _ := strings.Cut(c.call, " ")
		if strings.HasSuffix(target, "/events") {
			method = http.MethodHead // the stream has no end
		}
		a := testkit.Call(t, method, server.URL+target, c.body).Expect(t, c.status)
		if err := fitsDescription(t, input, a); err != nil {
			t.Errorf("the answer of %s: %.1500v", c.call, err)
		}
		if c.status >= http.StatusBadRequest {
			continue
		}
		if err := openapi3filter.ValidateRequest(t.Context(), input); err != nil {
			t.Errorf("the request %s: %.1500v", c.call, err)
		}
		refused := testkit.Call(t, input.Route.Method, server.URL+target, c.body, "Origin: https://example.org").Expect(t, 403)
		if err := fitsDescription(t, input, refused); err != nil {
			t.Errorf("the refusal of %s: %.1500v", c.call, err)
		}
		if rest, isObject := strings.CutPrefix(a.Body, "{"); isObject && !strings.HasSuffix(target, "openapi.json") {
			a.Body = `{"undocumented":1,` + rest
			if fitsDescription(t, input, a) == nil {
				t.Errorf("%s may answer with an undocumented key", c.call)
			}
		}
		untried = slices.DeleteFunc(untried, func(operation string) bool { return operation == input.Route.Method+" "+input.Route.Path })
	}
	if len(untried) > 0 {
		t.Errorf("openAPICalls has no call that succeeds for %q", untried)
	}
}
