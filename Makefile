.PHONY: build demo test test-race fuzz fit pgo

build:
	CGO_ENABLED=0 go build -o bin/hopstream ./cmd/hopstream

demo: build
	@bin/hopstream demo

# Go's test cache cannot see the binary that e2e builds.
test:
	go test -count=1 ./...

# The detector cannot see into that binary either, so e2e is left out. It
# slows the engine tenfold, so that gets fewer seeds. Compiling is half of the
# cost, and its reports need no debug information.
race_test = go test -race -gcflags=all=-dwarf=false
test-race:
	$(race_test) ./engine -seeds 1
	$(race_test) $$(go list ./... | grep -v -e /e2e -e '/engine$$')

# Runs every fuzz target for FUZZTIME.
FUZZTIME ?= 30s
fuzz:
	grep -ro --include='*_test.go' '^func Fuzz[A-Za-z]*' . | while IFS=': ' read -r file _ target; do \
		go test $$(dirname $$file) -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) || exit; done

# Prints the classifier's coefficients and the merit of each index threshold.
fit:
	go test ./engine/internal/incremental ./engine -p 1 -run '^$$' -bench Fit -benchtime 1x

# Records the profile that the compiler optimises the binary for.
pgo:
	dir=$$(mktemp -d) && go build -trimpath -pgo=off -o $$dir/hopstream ./cmd/hopstream && \
	for a in sssp wcc all; do $$dir/hopstream bench engine --algorithm $$a --cpu-profile $$dir/$$a.pprof || exit; done && \
	$$dir/hopstream bench pipeline --emit all --duration 1s --cpu-profiles $$dir && \
	go tool pprof -proto $$dir/*.pprof > cmd/hopstream/default.pgo && rm -r $$dir

include $(wildcard mk/*.mk)
