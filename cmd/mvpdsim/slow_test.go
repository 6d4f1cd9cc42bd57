//go:build ci

package main

import "testing"

func TestExampleAdaptersPass(t *testing.T) {
	t.Parallel()
	checkExampleAdapters(t)
}

func TestReplicasAgreeOnEveryGeneratedSubscriber(t *testing.T) {
	t.Parallel()
	compareReplicas(t, 10_000)
}
