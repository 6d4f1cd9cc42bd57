// Package spectest checks documents against the published schemas and samples, which are not part of
// this repository. Its functions skip the test when the folder named by MVPDSIM_SPECS, or a tool, is missing.
package spectest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Path returns the place of a file or folder among the specifications.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("MVPDSIM_SPECS")
	if dir == "" {
		t.Skip("MVPDSIM_SPECS does not name the folder of schemas and requests")
	}
	return filepath.Join(dir, name)
}

// Read returns the text of every file that matches a pattern.
func Read(t testing.TB, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(Path(t, pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files match %s: %v", pattern, err)
	}
	docs := make([]string, len(paths))
	for i, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		docs[i] = string(data)
	}
	return docs
}

// Valid reports which XACML and SAML documents xmllint finds valid.
func Valid(t testing.TB, docs ...string) []bool {
	t.Helper()
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	dir := t.TempDir()
	save := func(name, text string) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	// The two schemas of the SAML profile import all the others.
	schema := `<schema xmlns="http://www.w3.org/2001/XMLSchema">`
	for _, part := range []string{"protocol", "assertion"} {
		location, err := filepath.Abs(Path(t, "xsd/xacml-2.0-profile-saml2.0-v2-schema-"+part+"-wd-14.xsd"))
		if err != nil {
			t.Fatal(err)
		}
		schema += `<import namespace="urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:` + part + `" schemaLocation="` + filepath.ToSlash(location) + `"/>`
	}
	arguments := []string{"--noout", "--nonet", "--schema", save("all.xsd", schema+"</schema>")}
	paths := make([]string, len(docs))
	for i, doc := range docs {
		paths[i] = save(strconv.Itoa(i)+".xml", doc)
	}
	// The exit status only says that some document is invalid.
	output, err := exec.CommandContext(t.Context(), "xmllint", append(arguments, paths...)...).CombinedOutput()
	report := string(output)
	if !strings.Contains(report, " validate") {
		t.Fatalf("xmllint gave no verdict: %v\n%s", err, report)
	}
	valid := make([]bool, len(docs))
	for i, path := range paths {
		valid[i] = strings.Contains(report, path+" validates")
	}
	return valid
}

// MustBeValid fails the test for each document that xmllint refuses.
func MustBeValid(t testing.TB, docs ...string) {
	t.Helper()
	for i, valid := range Valid(t, docs...) {
		if !valid {
			t.Errorf("not valid against the schemas:\n%s", docs[i])
		}
	}
}
