// Package failpoint lets a test make the service fail at an exact step. Unless
// the binary is built with the tag "failpoints", Hit and Off are constants that
// the compiler drops.
//
// With the tag, the environment variable HOPSTREAM_FAILPOINTS names a file that
// is read again at every site, so a change takes effect at once. Replace it by
// renaming, so that it is never seen half written. A missing file arms nothing.
// Each line is "NAME ACTION", or blank, or a comment that starts with "#". Any
// other line ends the process with status 2, so that a typo cannot pass a test.
//
// # Actions
//
//	kill    the process sends itself SIGKILL
//	stop    it sends itself SIGSTOP, once each time that the file is written
//	error   the site fails with EIO, for as long as the line is there
//	enospc  the site fails with ENOSPC, for as long as the line is there
//	off     a safeguard is switched off
//
// Each firing writes "failpoint NAME ACTION" to standard error before it acts.
// A safeguard does so once each time that the file is written.
//
// # Sites
//
//	before-write        a frame is about to be written to the WAL
//	before-fsync        it is written, and not yet synced
//	fsync               the sync itself: an error here is the sync's own
//	after-fsync         the owner's frame is synced, and Kafka has nothing of it
//	in-transaction      the transaction's records are flushed, and it is not ended
//	after-commit        Kafka has committed it: an error here is a lost reply
//	in-snapshot         a snapshot file is partly written
//	in-snapshot-upload  a snapshot is partly copied to Kafka
//	in-restore          the graph is partly loaded, from the disk or from Kafka
//	before-fence        the ownership is confirmed, and the fence is not yet sent
//
// A standby writes a WAL and snapshots too, so it passes the first three sites,
// in-snapshot and in-restore. An error at the first four, or at in-snapshot, is
// the disk's, and ends the process. At the others it is retried.
//
// # Safeguards
//
// These can be switched off to show that a test notices their absence.
//
//	fencing    a former owner goes on as the owner: it ignores the loss of its
//	           partitions, takes the transactional id back without asking the
//	           group, commits offsets without a generation, and sends its
//	           transaction again whatever the changelog holds
//	reconcile  the frames at the end of the local WAL count as committed, whether
//	           or not the changelog has them
package failpoint

// A Site is a step at which the service can be made to fail.
type Site string

// The sites.
const (
	BeforeWrite      Site = "before-write"
	BeforeFsync      Site = "before-fsync"
	Fsync            Site = "fsync"
	AfterFsync       Site = "after-fsync"
	InTransaction    Site = "in-transaction"
	AfterCommit      Site = "after-commit"
	InSnapshot       Site = "in-snapshot"
	InSnapshotUpload Site = "in-snapshot-upload"
	InRestore        Site = "in-restore"
	BeforeFence      Site = "before-fence"
)

// A Safeguard is a part of the protocol that can be switched off.
type Safeguard string

// The safeguards.
const (
	Fencing   Safeguard = "fencing"
	Reconcile Safeguard = "reconcile"
)
