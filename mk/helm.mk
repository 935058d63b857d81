# The chart's tests. They build Helm's packages with Go, and need no helm command.
.PHONY: test-helm render-helm

# Compiling Kubernetes' types is nearly all the cost, so they are neither
# optimised nor vetted. The standard library is the one already built.
helm_test = go -C deploy/helm/test test -count=1 -vet=off -gcflags='all=-N -l -dwarf=false' -gcflags=std= .

test-helm:
	go -C deploy/helm/test mod tidy -diff
	$(helm_test)

# Rewrites the manifests that the end-to-end tests run.
render-helm:
	$(helm_test) -run EndToEnd -update
