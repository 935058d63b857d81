package files

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/hopstream/hopstream/internal/config"
)

const stdinPath = "-"

// A File is a path, and the input whose mapping applies to it.
type File struct {
	Path  string
	Input config.Input
}

// Name is what messages call the file.
func (f *File) Name() string {
	if f.Path == stdinPath {
		return "stdin"
	}
	return f.Path
}

// Resolve reads arguments of the form [TOPIC=]PATH. It checks that every file
// is there, so that a misspelt last one does not stop a run half-way.
func Resolve(cfg *config.Config, args []string) ([]File, error) {
	var list []File
	stdinTaken := false
	for _, arg := range args {
		file, err := resolve(cfg, arg)
		if err != nil {
			return nil, err
		}
		if file.Path == stdinPath && stdinTaken {
			return nil, errorf("standard input can be read only once; give - once")
		}
		stdinTaken = stdinTaken || file.Path == stdinPath
		if file.Input = cfg.Timed(file.Input); lacksTimes(&file.Input) {
			return nil, errorf("%s: the window needs each edge's time, and a file has no Kafka timestamps; "+
				"map a time in the input %s, or set its file.missing_time to now", file.Name(), file.Input.Topic)
		}
		list = append(list, file)
	}
	return list, nil
}

func lacksTimes(input *config.Input) bool {
	return input.Clock.Windowed && input.Edge != nil && input.Edge.Time.Field == nil && !input.File.NowIfNoTime
}

func resolve(cfg *config.Config, arg string) (File, error) {
	topic, path, hasTopic := strings.Cut(arg, "=")
	if input, ok := cfg.Input(topic); hasTopic && ok {
		return File{path, input}, checkPath(path)
	}
	// A path may hold "=" too, as in date=2024-03-04/payments.csv.
	err := checkPath(arg)
	if err != nil && hasTopic && checkPath(path) == nil {
		err = errorf("%s: no input has the topic %q; use one of: %s", arg, topic, strings.Join(cfg.InputTopics(), ", "))
	}
	return File{arg, cfg.Inputs[0]}, err
}

func checkPath(path string) error {
	if path == stdinPath {
		return nil
	}
	info, err := os.Stat(path)
	if err != nil {
		return errCannotOpen(path, err)
	}
	if info.IsDir() {
		return errorf("%s is a directory; name the files in it", path)
	}
	return nil
}

func errCannotOpen(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return errorf("cannot open %q: %v; check the path", path, err)
}

// TotalBytes returns what Options.Progress will add up to, or -1 if that is unknown.
func TotalBytes(list []File) int64 {
	var total int64
	for _, file := range list {
		info, err := os.Stat(file.Path)
		if file.Path == stdinPath || err != nil || !info.Mode().IsRegular() {
			return -1
		}
		total += info.Size()
	}
	return total
}
