package exchange

import "fmt"

// ChannelToAdd is the journal's note on a resource that the catalog lacks.
func ChannelToAdd(name string) string {
	return fmt.Sprintf(`The MVPD does not carry %.140q. To serve it, add under channels: %.140[1]q: {}, and put it in a package, or serve the scenario any.`, name)
}
