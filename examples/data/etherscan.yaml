# A token's transfers as Etherscan exports them. Amounts look like "24,975".
name: etherscan
inputs:
  - topic: transfers
    edge: {src: From, dst: To, weight: Quantity, time: {field: DateTime, zone: UTC}}
analyses:
  - {name: rings, algorithm: wcc}
