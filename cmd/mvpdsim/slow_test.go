//go:build ci

package main

import (
	"path/filepath"
	"testing"
)

func TestDocs(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob(filepath.Join(repositoryRoot, "docs", "*.md"))
	if len(pages) == 0 {
		t.Fatal("no pages found")
	}
	playPages(t, pages...)
}

func TestExampleAdaptersPass(t *testing.T) {
	t.Parallel()
	checkExampleAdapters(t)
}

func TestReplicasAgreeOnEveryGeneratedSubscriber(t *testing.T) {
	t.Parallel()
	compareReplicas(t, 10_000)
}
