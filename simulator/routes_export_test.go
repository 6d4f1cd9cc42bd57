package simulator

// ControlOperations lists all that the control API serves, as in "GET /_sim/mvpds/{id}".
func ControlOperations() (all []string) {
	for _, route := range controlRoutes().routes {
		for _, method := range route.allowed() {
			all = append(all, method+" "+route.path)
		}
	}
	return all
}
