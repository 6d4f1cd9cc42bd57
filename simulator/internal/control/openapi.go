package control

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"sync"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

var (
	//go:embed openapi.yaml
	operationsYAML string
	//go:embed openapi_schemas.yaml
	schemasYAML string
)

func getOpenAPI(*Call) (any, error) { return openAPI() }

// node is a JSON object of the document.
type node = map[string]any

// openAPI takes the schemas of scenarios and their parts from the file format's own, so that the two cannot differ.
var openAPI = sync.OnceValues(func() (json.RawMessage, error) {
	const prefix = "scenario."
	var document, schemas, format node
	formatJSON := bytes.ReplaceAll(scenarios.Schema(), []byte("#/$defs/"), []byte("#/components/schemas/"+prefix))
	err := errors.Join(yaml.Unmarshal([]byte(operationsYAML), &document), yaml.Unmarshal([]byte(schemasYAML), &schemas), json.Unmarshal(formatJSON, &format))
	if err != nil {
		return nil, err
	}
	for name, definition := range format["$defs"].(node) {
		schemas[prefix+name] = definition
	}
	delete(format, "$defs")
	delete(format, "$schema")
	delete(document, "x-anchors")
	delete(schemas, "x-anchors")
	schemas["Scenario"] = format
	document["components"].(node)["schemas"] = schemas
	return json.Marshal(document)
})
