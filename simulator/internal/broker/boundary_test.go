package broker

import (
	"encoding/base64"
	"go/ast"
	"go/parser"
	"go/token"
	"net/http"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func TestTheBrokerKnowsAnMVPDOnlyByItsWire(t *testing.T) {
	allowed := strings.Fields("scenarios client limits exchange mediatoken samlmsg xacml")
	files, err := filepath.Glob("*.go")
	if err != nil || len(files) == 0 {
		t.Fatalf("no source files: %v", err)
	}
	for _, name := range slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, imported := range file.Imports {
			if target := strings.Trim(imported.Path.Value, `"`); strings.Contains(target, "/mvpdsim/") && !slices.Contains(allowed, path.Base(target)) {
				t.Errorf("%s imports %s", name, target)
			}
		}
		for node := range ast.Preorder(file) {
			if field, ok := node.(*ast.SelectorExpr); ok && slices.Contains([]string{"Subscribers", "Catalog", "Rules"}, field.Sel.Name) {
				t.Errorf("%s reads a scenario's %s", name, field.Sel.Name)
			}
		}
	}
}

func TestTheBrokerKnowsExactlyTheCodesThatAFileMayUse(t *testing.T) {
	for _, code := range scenarios.ErrorCodes() {
		if kindOf(code).message == "" {
			t.Errorf("%s is unknown", code)
		}
	}
	if len(errorKinds()) != len(scenarios.ErrorCodes()) {
		t.Errorf("the broker has %d codes, and files have %d", len(errorKinds()), len(scenarios.ErrorCodes()))
	}
}

func FuzzDeviceHeaders(f *testing.F) {
	f.Add("fingerprint dHY=", `{"osName":"Roku OS","model":"4" "primaryHardwareType":"TV"}`)
	f.Fuzz(func(t *testing.T, identifier, info string) {
		header := http.Header{}
		header.Set("AP-Device-Identifier", identifier)
		header.Set("X-Device-Info", base64.StdEncoding.EncodeToString([]byte(info)))
		d, err := readDevice(header)
		if err == nil && (d.id == "" || d.size() > longestDevice+3*longestName || d.platform != "" && d.category == "") {
			t.Errorf("got %+v", d)
		}
	})
}
