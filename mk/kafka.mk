# Tests on Apache Kafka. They need Java 17 and Maven as well as Go.
.PHONY: kafka-libs test-kafka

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
	$(with_kafka) go test -count=1 -p 1 -skip 'Demo|^TestBench' ./e2e/...
