//go:build !failpoints

package failpoint

// Hit does nothing in this build.
func Hit(Site) error { return nil }

// Off is false in this build.
func Off(Safeguard) bool { return false }
