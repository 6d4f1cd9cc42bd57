package simulator

import "sync"

var brokerRoutes = sync.OnceValue(func() *table { return newTable() })

var brokerControlRoutes = sync.OnceValue(func() *table { return newTable() })
