// Package check judges a broker or a PDP by asking it questions. A Go test calls [Broker].
//
// The functions that take or return a report serve the command mvpdsim, which prints it.
package check
