package keys

import (
	"errors"
	"fmt"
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

// save writes text to a draft of mode 0600 beside path, and has place give it its name.
func save(path string, text []byte, place func(draft, path string) error) error {
	draft, err := os.CreateTemp(filepath.Dir(path), draftPattern)
	if err != nil {
		return fmt.Errorf("cannot save %s: %w", path, err)
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(text)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = place(draft.Name(), path)
	}
	if err != nil {
		return fmt.Errorf("cannot save %s: %w", path, err)
	}
	return nil
}

// placeIfAbsent leaves a file that is already at path alone.
func placeIfAbsent(draft, path string) error {
	unlock, err := lock(path)
	if err != nil {
		return err
	}
	defer unlock()
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Rename(draft, path)
}

// lock keeps other processes from a path. A folder is the one lock that every file system has, shared ones too.
func lock(path string) (unlock func(), err error) {
	marker := path + ".lock"
	for deadline := time.Now().Add(lockPatience); time.Now().Before(deadline); time.Sleep(lockPoll) {
		err := os.Mkdir(marker, 0o700)
		if err == nil {
			break
		}
		if !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
	}
	return func() { _ = os.Remove(marker) }, nil
}

func checkWritable(dir string) error {
	draft, err := os.CreateTemp(dir, draftPattern)
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}
