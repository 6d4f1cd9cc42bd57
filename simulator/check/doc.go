// Package check judges a broker or a PDP by asking it questions. A Go test calls [Broker].
//
// Exports marked as low-level serve the command mvpdsim, which prints their reports. A test should not need them.
package check
