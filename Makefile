.PHONY: build demo test

build:
	CGO_ENABLED=0 go build -o bin/hopstream ./cmd/hopstream

demo: build
	@bin/hopstream demo

test:
	go test -count=1 ./...
