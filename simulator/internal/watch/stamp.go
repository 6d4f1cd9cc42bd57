package watch

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// stamps hold, for each path, a number that changes when its file or folder does.
type stamps map[string]uint32

// differ reports whether any of the paths has another stamp now.
func (before stamps) differ(now stamps) bool {
	for path, stamp := range before {
		if now[path] != stamp {
			return true
		}
	}
	return false
}

// stampOf knows a small file by its content, since some mounts keep times in whole seconds, and copying can keep
// them as they were. It knows a large one by its time and its beginning, and a folder by its scenario files' times.
func stampOf(path string) uint32 {
	const small = 1 << 20
	sum := crc32.NewIEEE()
	switch info, err := os.Stat(path); {
	case err != nil:
	case info.IsDir():
		entries, _ := os.ReadDir(path) // the loader tells of what cannot be read
		for _, entry := range entries {
			if file, err := os.Stat(filepath.Join(path, entry.Name())); err == nil && yamldoc.HasExtension(entry.Name()) {
				fmt.Fprintln(sum, entry.Name(), file.Size(), file.ModTime().UnixNano())
			}
		}
	// Reading a pipe would take from the loader what it is about to read.
	case info.Mode().IsRegular():
		if info.Size() > small {
			fmt.Fprintln(sum, info.ModTime().UnixNano())
		}
		if file, err := os.Open(path); err == nil {
			defer file.Close()
			fmt.Fprintln(sum, info.Size())
			_, _ = io.CopyN(sum, file, min(info.Size(), small))
		}
	}
	return sum.Sum32()
}
