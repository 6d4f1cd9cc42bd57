//go:build unix

package adapter

import (
	"os/exec"
	"syscall"
)

// ownGroup lets one signal reach the program and its children, as under "go run" or "sh -c".
func ownGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
}

func killGroup(cmd *exec.Cmd) {
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // it fails when the group is empty
}
