package producer

// Topics are the topics that a deployment writes. It uses the first partition of each.
type Topics struct {
	Results, DeadLetters, Changelog Topic
}

// A Topic is a topic to write.
type Topic struct {
	Name string
	// MaxBytes is the size of the largest batch of records that it takes.
	MaxBytes int
}

func (t *Topics) all() []*Topic { return []*Topic{&t.Results, &t.DeadLetters, &t.Changelog} }
