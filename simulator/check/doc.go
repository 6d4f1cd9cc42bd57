// Package check judges a broker, a PDP or an app by asking it questions. A Go test calls [Broker], which makes a
// subtest of each case. A program calls [RunBroker], and gets a [Report].
package check
