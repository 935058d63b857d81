name: demo
inputs:
  - {topic: demo.updates, format: avro}
  - topic: payments
    format: avro
    edge: {src: payer, dst: payee, weight: amount, time: booked_at}
analyses:
  - {name: hops, algorithm: bfs, roots: watchlist, stop_at: exchanges, limit: 4, alert: 2}
  - {name: large, algorithm: sswp, roots: watchlist, stop_at: exchanges, limit: 1000, alert: 5000}
  - {name: rings, algorithm: wcc}
output: {format: avro}
