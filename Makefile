.PHONY: build demo test test-race fit

build:
	CGO_ENABLED=0 go build -o bin/hopstream ./cmd/hopstream

demo: build
	@bin/hopstream demo

# Go's test cache cannot see the binary that e2e builds.
test:
	go test -count=1 ./...

# The detector cannot see into that binary either, so e2e is left out.
test-race:
	go test -race $$(go list ./... | grep -v /e2e)

# Prints the classifier's coefficients and the merit of each index threshold.
fit:
	go test ./engine/internal/incremental ./engine -p 1 -run '^$$' -bench Fit -benchtime 1x
