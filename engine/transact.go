package engine

// Apply applies one update at once, ahead of any that wait in sessions.
func (g *Graph) Apply(u Update) (Receipt, error) {
	var err error
	receipt := g.Transact(func(tx *Tx) { err = tx.Apply(u) })
	return receipt, err
}

// A Tx is a read-write transaction. It is valid only inside [Graph.Transact].
type Tx struct {
	graph *Graph
	wrote bool
}

// Transact calls fn with nothing else running, and makes one version of its
// updates. If it applied none, there is no version and the receipt is zero.
//
// Reads see the transaction's own updates. There is no rollback, even if fn
// panics: decide first, then write. fn must use the graph only through tx.
func (g *Graph) Transact(fn func(tx *Tx)) (receipt Receipt) {
	g.mu.Lock()
	defer g.mu.Unlock()
	var e Epoch
	g.beginEpoch(&e)
	tx := &Tx{graph: g}
	defer func() {
		tx.graph = nil
		if tx.wrote {
			g.commit(nil)
			g.endEpoch()
			receipt = e.Receipts[0]
		}
	}()
	fn(tx)
	return receipt
}

// Apply applies an update. One that is not valid has no effect.
func (tx *Tx) Apply(u Update) error {
	b, err := tx.graph.compile([]Update{u})
	if err != nil {
		return err
	}
	tx.wrote = true
	tx.graph.execute(b, 0)
	return nil
}

// Value returns the value of a vertex.
func (tx *Tx) Value(analysis, vertex string) (Value, error) {
	a, err := tx.graph.analysis(analysis)
	if err != nil {
		return Value{}, err
	}
	return a.value(a.State(tx.graph.vertices.Lookup(vertex))), nil
}

// Parent returns the parent of a vertex, or the zero Parent if it has none.
func (tx *Tx) Parent(analysis, vertex string) (Parent, error) {
	a, err := tx.graph.analysis(analysis)
	if err != nil {
		return Parent{}, err
	}
	return a.parent(a.State(tx.graph.vertices.Lookup(vertex))), nil
}
