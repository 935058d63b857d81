# Tests on Apache Kafka. They need Java 17 and Maven as well as Go.
.PHONY: kafka-libs test-kafka test-faults test-rotation bench-recovery bench-pipeline-kafka

# The jars are kept outside the tree, in a folder for each state of the POM.
kafka_pom := internal/kafkatest/pom.xml
KAFKA_LIBS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/hopstream/kafka-$(firstword $(shell cksum $(kafka_pom)))
kafka_env = HOPSTREAM_KAFKA_LIBS=$(KAFKA_LIBS)
with_kafka = $(kafka_env) go run ./internal/kafkatest/withkafka

$(KAFKA_LIBS):
	mvn --batch-mode --quiet --file $(kafka_pom) dependency:copy-dependencies -DoutputDirectory=$@.partial
	mv $@.partial $@

# Prints the setting with which go test runs the tests that need Apache Kafka.
kafka-libs: $(KAFKA_LIBS)
	@echo $(kafka_env)

# Every package under e2e/ is included. The tests of the demo and the benchmarks
# are left out, as they bring their own broker.
test-kafka: $(KAFKA_LIBS)
	$(with_kafka) go test -count=1 -p 1 -timeout 20m -skip 'Demo|^TestBench' ./e2e/...

# The long form of the fault suite. The members' logs are kept in FAULT_LOGS.
FAULTS ?= 228
SEED ?= 1
TRANSACTION_VERSION ?= 2
FAULT_LOGS ?= $(or $(TMPDIR),/tmp)/hopstream-fault-logs
faults = mkdir -p $(FAULT_LOGS) && $(kafka_env) go test ./e2e/faults -count=1 -timeout 3h -artifacts -outputdir $(FAULT_LOGS)

test-faults: $(KAFKA_LIBS)
	$(faults) -v -run LongRun -faults.count $(FAULTS) -faults.seed $(SEED) -faults.transaction-version $(TRANSACTION_VERSION) $(ARGS)

# More than 32,767 transactions in a row.
TRANSACTIONS ?= 34000
test-rotation: $(KAFKA_LIBS)
	$(faults) -v -run ProducerIDRotates -faults.transactions $(TRANSACTIONS)

# Hand-over, restart, snapshots and churn. ARGS can make it smaller, as in -bench.edges 100000.
bench-recovery: $(KAFKA_LIBS)
	$(faults) -run '^$$' -bench . -benchtime 1x $(ARGS)

bench-pipeline-kafka: build $(KAFKA_LIBS)
	$(with_kafka) -fast sh -c 'bin/hopstream bench pipeline --brokers $$HOPSTREAM_TEST_BROKERS $(ARGS)'
