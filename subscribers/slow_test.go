//go:build ci

package subscribers

import "testing"

func TestManySubscribersReadBack(t *testing.T) { checkRandomSubscribers(t, 3000) }

func TestManyChangesAgreeWithAModel(t *testing.T) { checkRandomChanges(t, 30) }
