name: demo
inputs:
  - {topic: demo.updates, format: avro}
  - topic: payments
    format: avro
    edge: {src: payer, dst: payee, weight: amount}
analyses:
  - {name: hops, algorithm: bfs, roots: watchlist}
  - {name: widest, algorithm: sswp, roots: watchlist}
  - {name: rings, algorithm: wcc}
output: {format: avro}
