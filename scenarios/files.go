package scenarios

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// files reads what a scenario names, relative to its folder.
type files struct {
	dir         string
	onRead      func(path string)
	regularOnly bool
}

func (f *files) read(path string, limit int64) (string, error) {
	if f.onRead != nil {
		f.onRead(path)
	}
	if f.regularOnly && isFile(path) && !isRegular(path) {
		return "", errors.New("it is not a regular file, and a pipe can be read only at the start")
	}
	file, err := os.Open(path)
	if err != nil {
		return "", withoutPath(err)
	}
	defer file.Close()
	var size int64
	if info, err := file.Stat(); err == nil {
		size = info.Size()
	}
	if size > limit {
		return "", tooLarge(limit)
	}
	return readUpTo(file, size, limit)
}

// readUpTo returns a string, so that the cells of a large sheet can point into it.
func readUpTo(r io.Reader, expected, limit int64) (string, error) {
	var data strings.Builder
	data.Grow(int(expected))
	size, err := io.Copy(&data, io.LimitReader(r, limit+1))
	if err != nil {
		return "", withoutPath(err)
	}
	if size > limit {
		return "", tooLarge(limit)
	}
	return data.String(), nil
}

func tooLarge(limit int64) error {
	if limit < 1<<20 {
		return fmt.Errorf("it is larger than the limit of %d KiB", limit>>10)
	}
	return fmt.Errorf("it is larger than the limit of %d MiB", limit>>20)
}

// withoutPath leaves the cause, since a mistake names the file itself.
func withoutPath(err error) error {
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

// readNamed reads, as UTF-8, a file that the scenario names at a place.
func (c *compiler) readNamed(name string, at place) (path, text string, ok bool) {
	path, data, ok := c.readUndecoded(name, maxScenarioBytes, at)
	if ok {
		text, ok = c.decodeNamed(path, data, at)
	}
	return path, text, ok
}

func (c *compiler) readUndecoded(name string, limit int64, at place) (path, data string, ok bool) {
	if c.files == nil {
		c.wrong(at, "over the API a scenario can name no file: write what %s holds inline", quote(name))
		return "", "", false
	}
	path = c.pathOf(name, at)
	data, err := c.files.read(path, limit)
	return path, data, c.couldRead(path, err, at)
}

func (c *compiler) decodeNamed(path, data string, at place) (string, bool) {
	text, err := toUTF8(data)
	return text, c.couldRead(path, err, at)
}

func (c *compiler) couldRead(path string, err error, at place) bool {
	if err != nil {
		c.wrong(at, "cannot read %s: %v", path, err)
	}
	return err == nil
}

// pathOf takes a name as relative to the file in which it stands.
func (c *compiler) pathOf(name string, at place) string {
	if included, found := c.origins[at.node]; found {
		return pathFrom(filepath.Dir(included), name)
	}
	return pathFrom(c.files.dir, name)
}

func pathFrom(dir, name string) string {
	// A scenario written on Windows must also load in a container.
	path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
