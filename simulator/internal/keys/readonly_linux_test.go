package keys

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

func TestReadOnlyFolder(t *testing.T) {
	parent := t.TempDir()
	t.Chdir(parent)
	store := must(Open("full"))
	pair, certificate := must(store.Signing()), must(store.TLS(nil))
	must(Open("empty"))
	must(Open("old"))
	selfSigned := saveSelfSigned(t, "old")
	write(t, "old/signing.pem", must(os.ReadFile("full/signing.pem")))
	for path, mode := range map[string]os.FileMode{
		".": 0o755, "empty": 0o555,
		"full": 0o555, "full/signing.pem": 0o444, "full/tls.pem": 0o444, "full/tls-authority.pem": 0o444,
		"old": 0o555, "old/signing.pem": 0o444, "old/tls.pem": 0o444,
	} {
		if err := os.Chmod(path, mode); err != nil {
			t.Fatal(err)
		}
	}
	for _, dir := range []string{"full", "old"} {
		t.Cleanup(func() { _ = os.Chmod(filepath.Join(parent, dir), 0o700) })
	}

	// Modes do not bind root, so this thread alone reaches files as nobody. For other users it has no effect.
	const nobody = 65534
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	_, _, _ = syscall.RawSyscall(syscall.SYS_SETFSUID, nobody, 0, 0)
	defer func() { _, _, _ = syscall.RawSyscall(syscall.SYS_SETFSUID, uintptr(os.Geteuid()), 0, 0) }()

	if _, err := Open("empty"); err == nil || !strings.Contains(err.Error(), "has no signing.pem and cannot be written") {
		t.Errorf("an empty folder gave %v", err)
	}
	if !must(must(Open("old")).TLS(nil)).Leaf.Equal(selfSigned.Leaf) {
		t.Error("a self-signed certificate that cannot be replaced was not served")
	}
	store = must(Open("full"))
	if !must(store.Signing()).Key.Equal(pair.Key) || !must(store.TLS(nil)).Leaf.Equal(certificate.Leaf) {
		t.Error("the kept keys were not served")
	}
	if _, err := store.TLS([]string{"new.example.com"}); err == nil || !strings.Contains(err.Error(), "does not cover new.example.com: cannot save") {
		t.Errorf("a new host gave %v", err)
	}
}
