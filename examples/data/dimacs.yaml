# A road network of the 9th DIMACS Challenge, with lines such as "a 1 2 803".
name: roads
inputs:
  - topic: arcs
    edge: {src: 2, dst: 3, weight: 4}
    file: {comments: [c, p]}
sets:
  start: [1]
analyses:
  - {name: distance, algorithm: sssp, roots: start}
