# Transactions and token transfers as ethereum-etl exports them, in CSV or JSON lines.
name: ethereum
inputs:
  - topic: transactions
    edge:
      src: from_address
      dst: to_address
      weight: {field: value, scale: 1e-18} # wei to ether
      time: block_timestamp
    where: {to_address: {not: null}} # creating a contract pays nobody
analyses:
  - {name: rings, algorithm: wcc}
