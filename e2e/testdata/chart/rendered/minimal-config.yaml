# Rendered from the chart by make render-helm. Do not edit.
analyses:
- algorithm: bfs
  name: hops
  roots: watchlist
data_dir: /var/lib/hopstream/data
http:
  allow_unauthenticated: true
  listen: :8080
inputs:
- edge:
    dst: payee
    src: payer
    weight: amount
  topic: payments
kafka:
  brokers:
  - kafka:9092
name: fraud
sets:
  watchlist:
  - acct-17
