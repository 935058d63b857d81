package faults

import (
	"slices"
	"strings"
)

// A fault begins with a healthy deployment, and returns once it has surely
// struck. The rig then starts and resumes whichever members it left down.
type fault struct {
	name string
	do   func(*rig)
	// brokers is how many it needs, if more than one.
	brokers int
}

var faults = []fault{
	{name: "kill-before-write", do: killAt("before-write")},
	{name: "kill-before-fsync", do: killAt("before-fsync")},
	{name: "kill-after-fsync", do: killAt("after-fsync")},
	{name: "kill-in-transaction", do: killAt("in-transaction")},
	{name: "kill-after-commit", do: killAt("after-commit")},
	{name: "kill-in-snapshot", do: killAt("in-snapshot")},
	{name: "kill-in-snapshot-upload", do: killAt("in-snapshot-upload")},
	{name: "kill-in-restore-from-disk", do: killInRestore((*member).kill)},
	{name: "kill-in-restore-from-kafka", do: killInRestore((*member).wipe)},
	{name: "kill-anyone", do: killAnyone},
	{name: "two-hand-overs", do: twoHandOvers},
	{name: "tail-after-successor", do: tailAfterSuccessor},
	{name: "tail-without-successor", do: tailWithoutSuccessor},
	{name: "sigterm-again-and-again", do: sigtermAgainAndAgain},

	{name: "pause-anywhere", do: pauseAnywhere},
	{name: "pause-after-fsync", do: pauseAt("after-fsync")},
	{name: "pause-in-transaction", do: pauseAt("in-transaction")},
	{name: "pause-in-snapshot-upload", do: pauseAt("in-snapshot-upload")},
	{name: "pause-before-first-fence", do: pauseBeforeFirstFence},

	{name: "commit-reply-lost", do: loseCommitReply},
	{name: "commit-arrives-late", do: delayCommit},
	{name: "produce-refused", do: spoilProduce},
	{name: "produce-reply-lost", do: loseProduceReply},
	{name: "network-cut", do: cutOwner},
	{name: "network-frozen", do: freezeOwner},
	{name: "network-reset", do: resetConnections},
	{name: "registry-down", do: registryDown},

	{name: "broker-killed", do: killBroker},
	{name: "broker-stopped", do: stopBroker, brokers: 3},
	{name: "leaders-moved", do: moveLeaders, brokers: 3},
	{name: "coordinators-moved", do: moveCoordinators, brokers: 3},

	{name: "disk-wiped", do: wipeOneDisk},
	{name: "every-disk-wiped", do: wipeEveryDisk},
	{name: "disk-full", do: failDisk("before-write enospc", "no space")},
	{name: "disk-full-in-snapshot", do: failDisk("in-snapshot enospc", "no space")},
	{name: "fsync-error", do: failDisk("fsync error", "input/output error")},
	{name: "bit-flipped", do: flipBit},
	{name: "file-missing", do: removeFile},
}

// killAt has the owner killed at a step, and another member carry on.
func killAt(site string) func(*rig) {
	return func(r *rig) { r.awaitSuccessor(r.crash(site)) }
}

func (r *rig) crash(site string) *member {
	r.t.Helper()
	m := r.strike(site + " kill")
	m.awaitExit(-1)
	m.disarm()
	return m
}

// killInRestore stops the owner, has it killed as it loads its graph again, and
// then makes it the owner with whatever that left on its disk.
func killInRestore(stop func(*member)) func(*rig) {
	return func(r *rig) {
		m := r.owner()
		for _, other := range r.without(m) {
			other.terminate()
		}
		stop(m)
		m.arm("in-restore kill")
		m.start()
		m.doomed = true
		m.awaitExit(-1)
		m.disarm()
		r.promote(m)
	}
}

func killAnyone(r *rig) { r.anyMember().kill() }

// twoHandOvers leaves two owners' transactions open, well within the time-out of the first.
func twoHandOvers(r *rig) {
	r.crash("in-transaction")
	r.awaitSuccessor(r.crash("in-transaction"))
}

// tailAfterSuccessor brings an owner back with frames that it never committed,
// in whose place another has committed its own.
func tailAfterSuccessor(r *rig) {
	m := r.crash("after-fsync")
	r.awaitSuccessor(m)
	r.promote(m)
}

// tailWithoutSuccessor brings it back to a changelog that those frames would continue.
func tailWithoutSuccessor(r *rig) {
	for _, other := range r.without(r.owner()) {
		other.kill()
	}
	r.promote(r.crash("after-fsync"))
}

func sigtermAgainAndAgain(r *rig) {
	for range 4 {
		m := r.owner()
		m.terminate()
		m.start()
		r.await(m.name+" to handle signals", func() bool { return m.get("/healthz") != "" })
	}
}

// pauseAt stops the owner at a step, until another has taken its place.
func pauseAt(site string) func(*rig) {
	return func(r *rig) {
		m := r.strike(site + " stop")
		m.disarm()
		r.awaitSuccessor(m)
		m.resume()
	}
}

func pauseAnywhere(r *rig) {
	m := r.owner()
	m.pause()
	r.awaitSuccessor(m)
	m.resume()
}

// pauseBeforeFirstFence stops a new owner that has confirmed its ownership. When
// it wakes, its fence wins against the true owner's producer.
func pauseBeforeFirstFence(r *rig) {
	const failpoint = "before-fence stop"
	first := r.owner()
	others := r.without(first)
	sleeper, last := others[0], others[1]
	last.terminate()
	before := sleeper.firings(failpoint)
	sleeper.arm(failpoint)
	first.terminate()
	r.await("the failpoint "+failpoint, func() bool {
		if sleeper.firings(failpoint) == before && sleeper.isOwner() { // the ownership had moved, and its fence is past
			sleeper.terminate()
			sleeper.start()
			before = 0
		}
		return sleeper.firings(failpoint) > before
	})
	sleeper.disarm()
	last.start()
	r.awaitOwner([]*member{last})
	r.awaitProgress()
	sleeper.resume()
}

// named returns the faults whose names begin with any of the prefixes.
func named(prefixes ...string) []fault {
	return slices.DeleteFunc(slices.Clone(faults), func(f fault) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(f.name, prefix) })
	})
}
