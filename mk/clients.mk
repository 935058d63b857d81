# Other people's Kafka clients, for the interoperability tests of test-kafka.
.PHONY: kafka-clients

confluent_version := 2.16.1
CLIENTS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/hopstream/clients-$(confluent_version)

test-kafka: kafka-clients
test-kafka: export HOPSTREAM_TEST_PYTHON = $(CLIENTS)/bin/python

# Prints the setting with which go test runs those tests.
kafka-clients: $(CLIENTS)/installed
	@command -v kcat >/dev/null || if command -v brew >/dev/null; then brew install kcat; else \
		root=$$([ "$$(id -u)" = 0 ] || echo sudo); $$root apt-get update -q && $$root apt-get install -q -y kcat; fi
	@echo HOPSTREAM_TEST_PYTHON=$(CLIENTS)/bin/python

$(CLIENTS)/installed:
	python3 -m venv $(CLIENTS)
	$(CLIENTS)/bin/pip install --quiet 'confluent-kafka[avro,schemaregistry]==$(confluent_version)'
	touch $@
