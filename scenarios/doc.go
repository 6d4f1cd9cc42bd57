// Package scenarios is the scenario file format: its types, loading and validation, its JSON Schema,
// and the built-in scenarios. A scenario describes one MVPD.
package scenarios
