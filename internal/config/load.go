package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const maxFileBytes = 16 << 20

// An Error is a mistake in a configuration. Load and Parse return no other kind.
type Error struct {
	File string
	// Line counts from 1. It is 0 for a mistake in the file as a whole.
	Line    int
	Message string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
}

// Load reads a configuration file, which may name these algorithms.
func (own Algorithms) Load(path string) (*Config, error) {
	text, err := readFile(path)
	if err != nil {
		return nil, &Error{File: path, Message: fmt.Sprintf("cannot read the configuration: %v; check the path", withoutPath(err))}
	}
	return own.parse(path, text)
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	return io.ReadAll(io.LimitReader(file, maxFileBytes+1))
}

// Parse reads a configuration from text. Errors call the text name.
func Parse(name string, text []byte) (*Config, error) { return Algorithms(nil).parse(name, text) }

// Load reads a configuration file that names only built-in algorithms.
func Load(path string) (*Config, error) { return Algorithms(nil).Load(path) }

func (own Algorithms) parse(name string, text []byte) (*Config, error) {
	root, mistake := parseYAML(text)
	if mistake == nil {
		p := parser{config: defaults()}
		p.config.Algorithms = own
		if p.root(root); p.mistake == nil {
			return p.config, nil
		}
		mistake = p.mistake
	}
	mistake.File = name
	return nil, mistake
}
