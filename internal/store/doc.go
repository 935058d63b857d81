// Package store keeps the graph on disk, as snapshots and a write-ahead log of
// frames. The same bytes go to the snapshots topic and the changelog topic. This
// comment specifies format 1 of each.
//
// # Files
//
// The data directory holds the file LOCK, which the running process locks,
// segments and snapshots. A segment is whole frames, end to end. It is named after
// the sequence number of its first frame, as 20 decimal digits and ".wal", and is
// synced before the next one is created. A snapshot is written as "snapshot.tmp",
// synced, and then named after the last frame that it covers, with ".snapshot".
// That frame is committed, and the next one begins a segment.
//
// # Frames
//
// Fixed-width integers are little-endian. A uvarint or varint is that of
// encoding/binary, a float is the 8 bytes of an IEEE 754 double, and a string
// is a uvarint length and that many bytes.
//
//	frame = prefix body hash
//	prefix
//	    magic      4 bytes   "HOPF"
//	    format     uint32    1
//	    length     uint64    of the body
//	    check      uint32    CRC-32C of the 16 bytes before it
//	body = header updates
//	header
//	    seq        uvarint   1, 2, 3 … without gaps
//	    prev       32 bytes  hash of the frame before; zeros in frame 1
//	    term       uvarint   rises by one each time that an owner takes over
//	    version    uvarint   of the graph, after this frame's updates
//	    emitted    uvarint   the last version that had a result record
//	    anchor     uvarint   seq of a frame known to be committed, or 0
//	               uvarint   the changelog offset at which that frame starts
//	    deployment string    JSON of a Deployment, or empty for the same as before
//	    positions  uvarint   how many follow: one for each input partition
//	        topic      string    empty for the same topic as the position before
//	        partition  uvarint
//	        offset     uvarint   of the next record to read
//	        epoch      varint    leader epoch of the last record read, or -1
//	updates        uvarint   how many follow: one for each version, in order
//	    cause      byte      1 record, 2 expiry, 3 config
//	    watermark  varint    less the one before it in the frame; 0 without a window
//	    update
//	hash           32 bytes  SHA-256 of the prefix and the body
//
// An update is an op code, a varint time, and the op's fields. The time is in
// milliseconds, less that of the update written before it in the frame.
//
//	1 ins_edge    src string, dst string, weight float
//	2 del_edge    src string, dst string, weight float
//	3 ins_vertex  vertex string
//	4 del_vertex  vertex string
//	5 mark        vertex string, set string, score float
//	6 unmark      vertex string, set string
//	7 txn         uvarint count, and that many updates, none a txn or an expire
//	8 expire      nothing
//	9 del_edge    as 2, for an edge of that time: outside the window it does nothing
//
// The hash is both the frame's checksum and the next frame's prev, so two logs
// that agree on one frame's hash agree on all frames before it.
//
// # Snapshots
//
//	snapshot = prefix block…
//	prefix
//	    magic      4 bytes   "HOPS"
//	    format     uint32    1
//	    check      uint32    CRC-32C of the 8 bytes before it
//	block
//	    length     uint32    of the data, up to 1 MiB; 0 in the last block and no other
//	    check      uint32    CRC-32C of the lengths and data of all blocks so far
//	    data
//
// The blocks' data, end to end, is:
//
//	length         uint32    of the next three fields
//	header                   of the last frame covered, with the deployment as of then
//	hash           32 bytes  of that frame
//	logged         uvarint   the size of all frames up to there
//	graph                    the rest, in the engine's format, which has its own version
//
// # Damage
//
// A snapshot with any bad byte is passed over for the one before it.
//
// The log ends at its last intact frame. Bad bytes after it are a torn tail,
// the normal trace of a crash, if they lie in the last segment and no intact
// frame follows them. Anything else is corruption: bad bytes ahead of intact
// frames, a missing segment, or a frame that does not continue the chain. A
// valid prefix with another format number is neither, and is refused.
//
// A frame in the log is not yet committed: only the changelog says which are.
// A frame's anchor tells from where the changelog must be read to find out.
package store
