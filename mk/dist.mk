# Releases. See docs/deploy.md.
.PHONY: dist test-dist

VERSION ?= $(shell git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null || git describe --always --exclude '*' --dirty | sed 's/^/v0.0.0-g/')
TARGETS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64

dist:
	rm -rf dist
	deploy/dist.sh dist $(VERSION) $(TARGETS)

test-dist:
	deploy/dist_test.sh
