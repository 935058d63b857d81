package avro

// ConnectLogical returns the logical type that a type of Kafka Connect or
// Debezium stands for, or "".
func ConnectLogical(name string) string { return connectLogicals[name] }

var connectLogicals = map[string]string{
	"org.apache.kafka.connect.data.Decimal":   "decimal",
	"org.apache.kafka.connect.data.Date":      "date",
	"org.apache.kafka.connect.data.Time":      "time-millis",
	"org.apache.kafka.connect.data.Timestamp": "timestamp-millis",
	"io.debezium.time.Date":                   "date",
	"io.debezium.time.Time":                   "time-millis",
	"io.debezium.time.MicroTime":              "time-micros",
	"io.debezium.time.NanoTime":               "time-nanos",
	"io.debezium.time.Timestamp":              "local-timestamp-millis",
	"io.debezium.time.MicroTimestamp":         "local-timestamp-micros",
	"io.debezium.time.NanoTimestamp":          "local-timestamp-nanos",
}
