# The least that installs: one pod, and a cluster without TLS or SASL.
image:
  repository: registry.example/hopstream
http:
  allowUnauthenticated: true
config:
  name: fraud
  kafka: {brokers: ["kafka:9092"]}
  inputs:
    - topic: payments
      edge: {src: payer, dst: payee, weight: amount}
  sets:
    watchlist: ["acct-17"]
  analyses:
    - {name: hops, algorithm: bfs, roots: watchlist}
