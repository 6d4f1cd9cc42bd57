//go:build unix

package adapter

import (
	"os"
	"os/exec"
	"syscall"
)

// ownGroup lets one signal reach the program and its children, as under "go run" or "sh -c".
func ownGroup(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func terminateGroup(leader *os.Process) {
	_ = syscall.Kill(-leader.Pid, syscall.SIGTERM) // it fails when the group is empty
}

func killGroup(leader *os.Process) {
	_ = syscall.Kill(-leader.Pid, syscall.SIGKILL) // it fails when the group is empty
}
