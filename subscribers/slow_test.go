//go:build ci

package subscribers

import "testing"

func TestManyChangesAgreeWithAModel(t *testing.T) { checkRandomChanges(t, 30) }
