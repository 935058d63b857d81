# Change events of a MySQL table. Flink CDC's fixtures keep each under a key of its own.
name: changes
inputs:
  - topic: digits # decimals are numbers
    envelope: debezium
    edge: {src: varchar_c, dst: char_c, weight: decimal_c, time: timestamp_c}
    file: {records: "*"}
  - topic: base64 # decimals are bytes, which not every event has a schema to explain
    envelope: debezium
    edge: {src: varchar_c, dst: char_c, weight: {field: decimal_c, base64_places: 4}, time: timestamp_c}
    file: {records: "*"}
analyses:
  - {name: rings, algorithm: wcc}
