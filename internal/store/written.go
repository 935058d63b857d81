package store

import (
	"os"
	"path/filepath"
	"time"
)

// Written returns when a snapshot's file was written, or the zero time if it is not there.
func (d *Dir) Written(s Snapshot) time.Time {
	info, err := os.Stat(filepath.Join(d.path, snapshotFiles.name(s.Seq)))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
