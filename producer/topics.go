package producer

// Topics are the topics that a deployment writes.
type Topics struct {
	Results, DeadLetters, Changelog, Alerts Topic
	// Values has no name if the deployment keeps none.
	Values Topic
}

// A Topic is a topic to write.
type Topic struct {
	Name string
	// MaxBytes is the size of the largest batch of records that it takes.
	MaxBytes int
	// Partitions spread alerts and values by key. Of other topics only the first is used.
	Partitions int
}

func (t *Topics) all() []*Topic {
	return []*Topic{&t.Results, &t.DeadLetters, &t.Changelog, &t.Alerts, &t.Values}
}
