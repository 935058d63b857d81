# A Dune export, whose addresses start \x, against OFAC's list, which has 0x and mixed case.
name: sanctions
inputs:
  - topic: transactions
    edge:
      src: {field: from, strip: '\x', prefix: 0x}
      dst: {field: to, strip: '\x', prefix: 0x}
      weight: total_eth
      time: block_time
  - topic: ofac
    mark: {set: ofac, vertex: {field: address, case: lower}}
analyses:
  - {name: hops, algorithm: bfs, roots: ofac}
