package container_test

import (
	"path"
	"strings"
	"testing"

	"github.com/testcontainers/testcontainers-go"

	"github.com/mvpdsim/mvpdsim/simulator/container"
)

func TestIncludedFilesAndSheetsAreCopiedIn(t *testing.T) {
	var req testcontainers.GenericContainerRequest
	if err := container.WithScenarioFile("../../scenarios/testdata/sheets/pine.yaml")(&req); err != nil {
		t.Fatal(err)
	}
	var copied []string
	for _, file := range req.Files {
		copied = append(copied, path.Base(file.ContainerFilePath))
	}
	if got := strings.Join(copied, " "); got != "pine.yaml catalog.yaml lineup.csv accounts.csv blackouts.csv" || len(req.Cmd) != 1 {
		t.Errorf("it copies %s, and serves %v", got, req.Cmd)
	}
}
