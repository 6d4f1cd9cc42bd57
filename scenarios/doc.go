// Package scenarios is the scenario file format: its types, loading and validation, its JSON Schema,
// and the built-in scenarios. A scenario describes one MVPD.
//
// Exports marked as low-level are there for the other packages of this module. They stay supported,
// but a program that uses the simulator should not need them.
package scenarios
