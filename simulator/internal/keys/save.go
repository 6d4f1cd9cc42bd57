package keys

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

const (
	draftPattern = ".draft-*"
	// lockPatience is far longer than the few small writes that the lock guards: past it, the holder has died.
	lockPatience = 5 * time.Second
	lockPoll     = 10 * time.Millisecond
)

// save writes text to a draft of mode 0600 beside path, and then renames that, so that nobody reads half a file.
func save(path string, text []byte) error {
	draft, err := os.CreateTemp(filepath.Dir(path), draftPattern)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(text)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

// lock keeps other processes from a file. A folder is the one lock that every file system has, shared ones too.
// Where none can be made, nothing can be saved either, and the attempt to save reports that.
func (s *Store) lock(file string) (unlock func()) {
	if s.dir == "" {
		return func() {}
	}
	marker := s.path(file) + ".lock"
	deadline := time.Now().Add(lockPatience)
	for errors.Is(os.Mkdir(marker, 0o700), fs.ErrExist) && time.Now().Before(deadline) {
		time.Sleep(lockPoll)
	}
	return func() { _ = os.Remove(marker) }
}

func checkWritable(dir string) error {
	draft, err := os.CreateTemp(dir, draftPattern)
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}
