package watch

import (
	"hash/crc32"
	"io"
	"os"
)

// stamp changes when a file does. The zero value is that of a file that cannot be read.
type stamp struct {
	readable bool
	size     int64
	// A small file is known by its content, since some mounts keep times in whole seconds, and
	// copying can keep them as they were. A large one is known by its time and its beginning.
	modified int64
	sum      uint32
}

func stampOf(path string) stamp {
	const small = 1 << 20
	// Reading a pipe would take from the loader what it is about to read.
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return stamp{}
	}
	file, err := os.Open(path)
	if err != nil {
		return stamp{}
	}
	defer file.Close()
	sum := crc32.NewIEEE()
	if _, err := io.Copy(sum, io.LimitReader(file, min(info.Size()+1, small))); err != nil {
		return stamp{}
	}
	s := stamp{readable: true, size: info.Size(), sum: sum.Sum32()}
	if s.size > small {
		s.modified = info.ModTime().UnixNano()
	}
	return s
}
