//go:build !unix

package adapter

import (
	"os/exec"
	"strconv"
)

// ownGroup leaves the program on the console, where Ctrl-C reaches it and its children.
func ownGroup(cmd *exec.Cmd) {
	cmd.Cancel = func() error { return exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run() }
}

// killGroup can do nothing, since children are found only through a parent that still runs.
func killGroup(*exec.Cmd) {}
