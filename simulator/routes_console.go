package simulator

import "sync"

var consoleRoutes = sync.OnceValue(func() *table { return newTable() })

var consoleControlRoutes = sync.OnceValue(func() *table { return newTable() })
