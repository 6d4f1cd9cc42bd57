//go:build ci && (amd64 || arm64)

package e2e

import (
	"log"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"unsafe"

	"github.com/chromedp/chromedp"
)

// launcher is the name under which the test binary does nothing but become the browser.
const launcher = "browser-launcher"

// unwatched keeps the browser from hearing of changes to the machine's addresses. At each, such as a Docker network
// that comes or goes, Chromium fails the requests that wait for a connection with ERR_NETWORK_CHANGED, on loopback too.
// It has no flag against that, but takes the network for steady when it cannot open a routing socket.
func unwatched() chromedp.ExecAllocatorOption {
	if isSnap() {
		return func(*chromedp.ExecAllocator) {}
	}
	return chromedp.ModifyCmdFunc(func(cmd *exec.Cmd) {
		cmd.Path, cmd.Args = "/proc/self/exe", append([]string{launcher}, cmd.Args...)
		cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} // chromedp's default, which this option replaces
	})
}

// isSnap reports a browser that gains privileges as it starts, which a filtered process may not.
func isSnap() bool {
	_, err := os.Stat("/snap/bin/chromium")
	return err == nil
}

// Go runs no code of ours between fork and exec, and a filter on the test process would bind the code under test too.
func init() {
	if os.Args[0] != launcher {
		return
	}
	runtime.LockOSThread() // the filter is this thread's
	if errno := refuseRoutingSockets(); errno != 0 {
		log.Printf("the browser will notice network changes: seccomp: %v", errno)
	}
	log.Fatal(syscall.Exec(os.Args[1], os.Args[1:], os.Environ()))
}

func refuseRoutingSockets() syscall.Errno {
	const (
		load   = syscall.BPF_LD | syscall.BPF_W | syscall.BPF_ABS
		equals = syscall.BPF_JMP | syscall.BPF_JEQ | syscall.BPF_K
		answer = syscall.BPF_RET | syscall.BPF_K

		call, firstArgument, thirdArgument = 0, 16, 32 // offsets in struct seccomp_data
		fail, allow                        = 0x00050000, 0x7fff0000
		setNoNewPrivileges, filterMode     = 38, 2
	)
	filter := []syscall.SockFilter{
		{Code: load, K: call},
		{Code: equals, K: syscall.SYS_SOCKET, Jf: 5},
		{Code: load, K: firstArgument},
		{Code: equals, K: syscall.AF_NETLINK, Jf: 3},
		{Code: load, K: thirdArgument},
		{Code: equals, K: syscall.NETLINK_ROUTE, Jf: 1},
		{Code: answer, K: fail | uint32(syscall.EPROTONOSUPPORT)},
		{Code: answer, K: allow},
	}
	if _, _, errno := syscall.RawSyscall6(syscall.SYS_PRCTL, setNoNewPrivileges, 1, 0, 0, 0, 0); errno != 0 {
		return errno
	}
	program := syscall.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	_, _, errno := syscall.RawSyscall(syscall.SYS_PRCTL, syscall.PR_SET_SECCOMP, filterMode, uintptr(unsafe.Pointer(&program)))
	return errno
}
