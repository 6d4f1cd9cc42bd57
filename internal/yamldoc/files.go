package yamldoc

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Files reads what a document names.
type Files struct {
	// Dir is what the names in the document itself are relative to.
	Dir string
	// OnRead, when set, hears of every file just before it is opened.
	OnRead func(path string)
	// RegularOnly refuses a pipe or a device, for a caller that must not wait on one.
	RegularOnly bool
}

// Read returns a file of at most limit bytes. Its errors leave the path for the caller to name.
func (f *Files) Read(path string, limit int64) ([]byte, error) {
	if f.OnRead != nil {
		f.OnRead(path)
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, withoutPath(err)
	case f.RegularOnly && !info.IsDir() && !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file, and a pipe can be read only at the start")
	case info.Size() > limit:
		return nil, tooLarge(limit)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close()
	return ReadUpTo(file, limit)
}

// ReadUpTo refuses more than limit bytes.
func ReadUpTo(r io.Reader, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limit+1))
	if int64(len(data)) > limit {
		return nil, tooLarge(limit)
	}
	return data, withoutPath(err)
}

func tooLarge(limit int64) error {
	if limit < 1<<20 {
		return fmt.Errorf("it is larger than the limit of %d KiB", limit>>10)
	}
	return fmt.Errorf("it is larger than the limit of %d MiB", limit>>20)
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// ReadFile reads the file that is named at the place, relative to the file of the place, or else reports why it cannot.
func (p Place) ReadFile(name string, limit int64) (path string, data []byte, ok bool) {
	if p.Files == nil {
		p.Wrong("over the API a %s can name no file: write what %s holds inline", p.Format.Noun, quote(name))
		return "", nil, false
	}
	dir := p.Files.Dir
	if p.position.File != p.Name {
		dir = filepath.Dir(p.position.File)
	}
	path = pathFrom(dir, name)
	data, err := p.Files.Read(path, limit)
	if err != nil {
		p.Wrong("cannot read %s: %v", path, err)
	}
	return path, data, err == nil
}

// ReadText is [Place.ReadFile] for a text, which it returns as UTF-8.
func (p Place) ReadText(name string) (path, content string, ok bool) {
	path, data, ok := p.ReadFile(name, p.Limits.Bytes)
	data, err := text.Decode(data)
	if err != nil {
		p.Wrong("cannot read %s: %v", path, err)
	}
	return path, string(data), ok && err == nil
}

func pathFrom(dir, name string) string {
	// A file written on Windows must also load in a container.
	path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
