package simulator_test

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
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func controlDocument(t *testing.T, base string) *openapi3.T {
	t.Helper()
	document, err := openapi3.NewLoader().LoadFromData([]byte(wireCall(t, "GET", base+"/_sim/openapi.json", "").expect(t, 200).body))
	mustSucceed(t, err)
	return document
}

func TestOpenAPIDescribesEveryRoute(t *testing.T) {
	t.Parallel()
	document := controlDocument(t, simtest.Start(t, tinyScenario).URL)
	mustSucceed(t, document.Validate(t.Context()))
	served := simulator.ControlOperations()
	for path, item := range document.Paths.Map() {
		for method := range item.Operations() {
			if !slices.Contains(served, method+" "+path) {
				t.Errorf("%s %s is described, and not served", method, path)
			}
			served = slices.DeleteFunc(served, func(operation string) bool { return operation == method+" "+path })
		}
	}
	if len(served) > 0 {
		t.Errorf("internal/control/openapi.yaml lacks %q", served)
	}
}

// Real answers cannot show a key that is left out when empty, so the types that write them are compared too.
func TestOpenAPIHasTheKeysOfTheClientsTypes(t *testing.T) {
	t.Parallel()
	schemas := controlDocument(t, simtest.Start(t, tinyScenario).URL).Components.Schemas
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
		client.Problem{}, client.MVPDList{}, client.Grid{}, client.FaultList{}, client.Question{}, client.LoginRequest{},
		client.Login{}, client.ReportList{}, client.TokenRequest{}, client.TokenCheck{}, client.Journal{}, client.PathList{},
		client.Coverage{}, client.Clock{}, client.ClockChange{}, client.SandboxList{},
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
	sim := simtest.Start(t, tinyScenario)
	schemas := controlDocument(t, sim.URL).Components.Schemas
	for name, ofFormat := range map[string]*openapi3.SchemaRef{
		"Endpoint": schemas["scenario.when"].Value.Properties["endpoint"],
		"Decision": schemas["scenario.expectation"].Value.Properties["decision"],
		"Reason":   schemas["scenario.expectation"].Value.Properties["reason"],
	} {
		described := schemas[name].Value.Enum
		mustSucceed(t, ofFormat.WalkSubtree(func(_ string, part *openapi3.SchemaRef) error {
			if declared := part.Value.Enum; declared != nil && !slices.Equal(declared, described) {
				t.Errorf("%s: the format has %v, and the API %v", name, declared, described)
			}
			return nil
		}))
		for _, value := range described {
			wireCall(t, "GET", sim.URL+"/_sim/journal?"+strings.ToLower(name)+"="+value.(string), "").expect(t, 200)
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
			if request.Header.Set("Content-Type", "application/json"); method == http.MethodPatch {
				request.Header.Set("Content-Type", "application/merge-patch+json")
			}
			return input
		}
	}
	t.Fatalf("%s is not described", call)
	return nil
}

func fitsDescription(t *testing.T, call *openapi3filter.RequestValidationInput, a wireAnswer) error {
	// The library reads neither PEM nor event streams: of those it checks the status, and this the type.
	described := call.Route.Operation.Responses.Status(a.status)
	contentType := a.header.Get("Content-Type")
	opaque := described != nil && !strings.Contains(contentType, "json") && described.Value.Content.Get(contentType) != nil
	return openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: call, Status: a.status, Header: a.header, Body: io.NopCloser(strings.NewReader(a.body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true, ExcludeResponseBody: opaque},
	})
}

func TestOpenAPIFitsRealAnswers(t *testing.T) {
	t.Parallel()
	sim, err := simulator.New(simulator.Config{Sources: []string{"default", "flaky", "slow"}})
	mustSucceed(t, err)
	server := httptest.NewServer(sim)
	defer server.Close()
	defer sim.Close()
	certificate, err := sim.SelfMadeCertificate()
	mustSucceed(t, err)
	sim.TLSConfig(certificate)
	control, document := client.New(server.URL), controlDocument(t, server.URL)
	mustSucceed(t, control.AdvanceClock(t.Context(), time.Hour))
	mediaToken := openAPIMediaToken(t, control)
	wireAsk(t, server.URL, "bob", "NewsNow", "Cinema", "Nothing")
	wireAsk(t, server.URL, "ivan", "NewsNow")
	wireAsk(t, control.MVPD("FlickerCable").URL(), "retry", "NewsNow")
	wireCall(t, "POST", server.URL+"/xacml", "not XML")
	mustSucceed(t, control.MVPD("ExampleCable").Fail(t.Context(), scenarios.FailHang))
	wireAskLater(t, server.URL, "alice")
	awaitLastEntry(t, control, true)

	untried := simulator.ControlOperations()
	for _, c := range openAPICalls(mediaToken) {
		input := describedCall(t, document, c.call, c.body)
		method, target, _ := strings.Cut(c.call, " ")
		if strings.HasSuffix(target, "/events") {
			method = http.MethodHead // the stream has no end
		}
		a := wireCall(t, method, server.URL+target, c.body).expect(t, c.status)
		if err := fitsDescription(t, input, a); err != nil {
			t.Errorf("the answer of %s: %.1500v", c.call, err)
		}
		if c.status >= http.StatusBadRequest {
			continue
		}
		if err := openapi3filter.ValidateRequest(t.Context(), input); err != nil {
			t.Errorf("the request %s: %.1500v", c.call, err)
		}
		refused := wireCall(t, input.Route.Method, server.URL+target, c.body, "Origin: https://example.org").expect(t, 403)
		if err := fitsDescription(t, input, refused); err != nil {
			t.Errorf("the refusal of %s: %.1500v", c.call, err)
		}
		if rest, isObject := strings.CutPrefix(a.body, "{"); isObject && !strings.HasSuffix(target, "openapi.json") {
			if a.body = `{"undocumented":1,` + rest; fitsDescription(t, input, a) == nil {
				t.Errorf("%s may answer with an undocumented key", c.call)
			}
		}
		untried = slices.DeleteFunc(untried, func(operation string) bool { return operation == input.Route.Method+" "+input.Route.Path })
	}
	if len(untried) > 0 {
		t.Errorf("openAPICalls has no call that succeeds for %q", untried)
	}
}
