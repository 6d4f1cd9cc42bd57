package fault

// wrongStatus sends the real answer under an error status, to catch a client that reads the body alone.
func wrongStatus(reply *Reply, effect *Effect) {
	reply.setStatus(effect.Failure.Status)
	reply.Header.Del("Mvpdsim-Reason")
}
