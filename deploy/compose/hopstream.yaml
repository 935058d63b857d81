name: fraud
kafka: {brokers: ["kafka:19092"]}
http: {listen: ":8080", allow_unauthenticated: true}
inputs:
  - topic: payments
    edge: {src: payer, dst: payee, weight: amount}
sets:
  watchlist: [acct-17]
analyses:
  - {name: hops, algorithm: bfs, roots: watchlist}
  - {name: rings, algorithm: wcc}
