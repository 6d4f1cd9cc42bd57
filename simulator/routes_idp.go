package simulator

import "sync"

var idpRoutes = sync.OnceValue(func() *table { return newTable() })
