# Edge lists of Stanford's SNAP, which have no header.
name: snap
inputs:
  - topic: plain
    edge: {src: 1, dst: 2}
  - topic: timed
    edge: {src: 1, dst: 2, time: 3}
  - topic: signed
    edge: {src: 1, dst: 2, weight: {field: 3, negative: absolute}, time: 4}
analyses:
  - {name: rings, algorithm: wcc}
