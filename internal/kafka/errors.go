package kafka

import (
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// An Action is what to do about an error. Later ones give up more.
type Action int

const (
	// Retry sends the same request again, within the same transaction.
	Retry Action = iota
	// LookUp fences the transaction off, reads in the changelog whether it was
	// committed, and sends it again if not.
	LookUp
	// Recover ends the term, so that a new one learns the cluster's state afresh.
	Recover
	// Stop ends the process: only a person can help.
	Stop
)

// ErrSuperseded reports that another owner has written to the changelog.
var ErrSuperseded = errors.New("another owner has committed in the meantime")

// ErrUnsettled reports that the changelog is in no state to tell what became of a transaction.
var ErrUnsettled = errors.New("the changelog does not continue from the last commit")

const grantAccess = "grant this principal access, with the ACLs that docs/security.md lists"

// A class is one row of the table. Only a Stop has a remedy.
type class struct {
	err    error
	action Action
	remedy string
}

// classes is ordered by action, the gravest first, as an error may wrap several.
// Any other error is a LookUp, which is safe whatever became of the request.
var classes = []class{
	{kerr.SaslAuthenticationFailed, Stop, "check the credentials under kafka.sasl"},
	{kerr.UnsupportedSaslMechanism, Stop, "set kafka.sasl.mechanism to one that this listener offers"},
	{kerr.ClusterAuthorizationFailed, Stop, grantAccess},
	{kerr.GroupAuthorizationFailed, Stop, grantAccess},
	{kerr.TopicAuthorizationFailed, Stop, grantAccess},
	{kerr.TransactionalIDAuthorizationFailed, Stop, grantAccess},
	{kerr.InconsistentGroupProtocol, Stop, "another application uses this consumer group: choose another name"},
	{kerr.InvalidSessionTimeout, Stop, "set kafka.session_timeout between the brokers' group.min.session.timeout.ms and group.max.session.timeout.ms"},
	{kerr.InvalidTransactionTimeout, Stop, "raise the brokers' transaction.max.timeout.ms to 5 minutes or more"},
	{kerr.InvalidTopicException, Stop, "choose a name that Kafka allows in topics"},
	{kerr.PolicyViolation, Stop, "create the topic beforehand, with settings that the cluster allows"},
	{kerr.InvalidRecord, Stop, "lift the topic's restrictions on records"},
	{kerr.InvalidTimestamp, Stop, "correct this machine's clock"},
	{kerr.UnsupportedVersion, Stop, "use Kafka 2.8 or later"},
	{kgo.ErrMaxDecompress, Stop, "a batch of over 1 GiB cannot be read: delete the records up to its end, and start again to be offered accept-gap"},

	{ErrSuperseded, Recover, ""},
	{ErrUnsettled, Recover, ""},
	// A topic's limit was lowered, and the records were cut to the old one.
	{kerr.MessageTooLarge, Recover, ""},
	{kerr.RecordListTooLarge, Recover, ""},
	// A topic may have been deleted. Taking over finds out, and says which.
	{kerr.UnknownTopicID, Recover, ""},
	{kerr.UnknownTopicOrPartition, Recover, ""},

	// These look like a new owner's doing, but a time-out, an expired id or a
	// former owner's late start causes them too. The group knows who owns.
	{kerr.ProducerFenced, LookUp, ""},
	{kerr.InvalidProducerEpoch, LookUp, ""},
	{kerr.InvalidProducerIDMapping, LookUp, ""},

	// The last transaction's markers are still being written.
	{kerr.ConcurrentTransactions, Retry, ""},
	// A member that joins or leaves moves a healthy owner's generation on. An
	// owner that has really been replaced loses its tenure, which ends the retries.
	{kerr.IllegalGeneration, Retry, ""},
	{kerr.RebalanceInProgress, Retry, ""},
	{kerr.UnknownMemberID, Retry, ""},
	{kerr.CoordinatorLoadInProgress, Retry, ""},
	{kerr.CoordinatorNotAvailable, Retry, ""},
	{kerr.NotCoordinator, Retry, ""},
}

// Classify says what to do about an error.
func Classify(err error) Action { return classOf(err).action }

// Remedy returns the table's remedy for an error, or "".
func Remedy(err error) string { return classOf(err).remedy }

// WithRemedy adds the table's remedy to an error, if it has one.
func WithRemedy(err error) error {
	if remedy := Remedy(err); remedy != "" {
		return fmt.Errorf("%w; %s", err, remedy)
	}
	return err
}

func classOf(err error) class {
	if _, ok := errors.AsType[stopError](err); ok {
		return class{action: Stop}
	}
	for _, c := range classes {
		if errors.Is(err, c.err) {
			return c
		}
	}
	return class{action: LookUp}
}
