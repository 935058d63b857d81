# The release that chart_test.go runs. After a change, run make render-helm.
image: {repository: hopstream}
standbys: 1
secrets:
  httpToken: {name: api}
env:
  - {name: SESSION_TIMEOUT, value: 30s}
envFrom:
  - configMapRef: {name: cluster}
config:
  name: ${NAME}
  kafka: {brokers: "${BROKERS}", session_timeout: "${SESSION_TIMEOUT}"}
  inputs: [{topic: "${NAME}.updates"}]
  sets: {watchlist: [v0, v1]}
  analyses:
    - {name: hops, algorithm: bfs, roots: watchlist}
    - {name: cost, algorithm: sssp, roots: watchlist}
    - {name: width, algorithm: sswp, roots: watchlist}
    - {name: rings, algorithm: wcc}
