//go:build !unix

package adapter

import (
	"os"
	"os/exec"
	"strconv"
)

// ownGroup leaves the program on the console, where Ctrl-C reaches it and its children.
func ownGroup(*exec.Cmd) {}

// terminateGroup ends the tree of a program that is still running.
func terminateGroup(leader *os.Process) {
	_ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(leader.Pid)).Run() // killGroup follows
}

func killGroup(leader *os.Process) {
	_ = leader.Kill() // it fails when the program has ended
}
