# Apache Avro's sample containers, which hold weather readings.
name: weather
inputs:
  - topic: readings
    edge: {src: station, dst: {field: temp, prefix: "temp:"}, time: {field: time, unit: ms}}
analyses:
  - {name: rings, algorithm: wcc}
