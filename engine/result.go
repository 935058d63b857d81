package engine

// A Version numbers the graph's states: 0 is the empty graph, and each update
// adds one.
type Version uint64

// A Value is the result of an analysis at one vertex. The zero Value is null.
type Value struct {
	// Valid is false for null: the vertex is unreached, or does not exist.
	Valid bool
	// Number is the value of every algorithm but WCC.
	Number float64
	// Label is the value of WCC: the id of the component's oldest vertex.
	Label string
}

// A Change is a value that differs from the version before.
type Change struct {
	Analysis string
	Vertex   string
	Old, New Value
	// Via is the parent that the new value came through. It is empty for a
	// null, for a root's own value, and in WCC.
	Via string
}

// A Parent is the last edge of a best path to a vertex.
type Parent struct {
	Vertex string
	Weight float64
}

// A Receipt is the outcome of one update.
type Receipt struct {
	Version Version
	// Session is where the update was submitted. It is nil if the update was
	// applied directly, and in a version that [Graph.Step] made for an expiry.
	Session *Session
	// Changes holds exactly the values that the update changed.
	Changes []Change
	// Alerts holds those that the update raised or cleared.
	Alerts []Alert
	// Unsafe reports that the update made an analysis recompute.
	Unsafe bool
	// Noop reports that the update found nothing to do.
	Noop bool
	// Late reports that an edge to insert was outside the window already.
	Late bool
	// Watermark is the one that the update met. It is 0 without a window.
	Watermark int64
}
