package simulator

import "sync"

var pathControlRoutes = sync.OnceValue(func() *table { return newTable() })
