# IBM's AMLSim, whose time counts steps. Its fraudulent accounts are the roots.
name: amlsim
inputs:
  - topic: transactions
    edge: {src: sourceNodeId, dst: targetNodeId, weight: value, time: {field: time, unit: d}}
  - topic: accounts
    mark: {set: fraud, vertex: nodeid}
    where: {isFraud: 1}
analyses:
  - {name: hops, algorithm: bfs, roots: fraud}
