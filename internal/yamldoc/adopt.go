package yamldoc

import "go.yaml.in/yaml/v4"

// Adopt returns the place of a tree that was built from a sheet's row.
func (p Place) Adopt(root *yaml.Node) (Place, bool) {
	if tree := p.convert(root); tree != nil {
		return p.on(tree), true
	}
	return p, false
}
