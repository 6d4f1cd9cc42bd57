// Package e2e holds only tests: those that need a browser, an OpenAPI library or another SAML library.
// Nothing imports it, so their libraries stay out of the go.sum of a program that uses the simulator.
package e2e
