package faults

import (
	"os"
	"strings"
)

func wipeOneDisk(r *rig) {
	m := r.anyMember()
	m.wipe()
	r.promote(m)
}

func wipeEveryDisk(r *rig) {
	for _, m := range r.members {
		m.wipe()
	}
}

// failDisk wants the owner to stop at the first error, and to name it last.
func failDisk(failpoint, cause string) func(*rig) {
	return func(r *rig) {
		m := r.strike(failpoint)
		m.awaitExit(1)
		if n := m.firings(failpoint); n != 1 {
			r.t.Fatalf("%s met %q %d times, so it tried again", m.name, failpoint, n)
		}
		if last := lastLines(m.log(), 1); !strings.Contains(last, cause) {
			r.t.Fatalf("the last line of %s lacks %q: %s", m.name, cause, last)
		}
		m.disarm()
		r.promote(m)
	}
}

func flipBit(r *rig) {
	r.damage(func(path string) error {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		data[int(r.random.Float64()*float64(len(data)))] ^= 1 << r.random.IntN(8)
		return os.WriteFile(path, data, 0o600)
	})
}

func removeFile(r *rig) { r.damage(os.Remove) }

// damage harms one of the owner's files while it is down, and makes it the owner again.
func (r *rig) damage(harm func(path string) error) {
	m := r.owner()
	m.terminate()
	paths, _ := m.files()
	path := paths[int(r.random.Float64()*float64(len(paths)))]
	r.t.Logf("harming %s", path)
	must(r.t, harm(path))
	r.promote(m)
}
