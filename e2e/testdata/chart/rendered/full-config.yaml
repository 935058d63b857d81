# Rendered from the chart by make render-helm. Do not edit.
analyses:
- algorithm: bfs
  name: hops
  roots: watchlist
- algorithm: wcc
  name: rings
data_dir: /var/lib/hopstream/data
http:
  listen: :8443
  profiling: true
  tls:
    cert_file: /etc/hopstream/secrets/http.tls.cert_file
    key_file: /etc/hopstream/secrets/http.tls.key_file
  token_file: /etc/hopstream/secrets/http.token_file
inputs:
- edge:
    dst: payee.iban
    src: payer.iban
    time: booked_at
    weight: amount
  format: avro
  topic: payments
- topic: fraud.updates
kafka:
  brokers: ${KAFKA_BROKERS}
  sasl:
    mechanism: SCRAM-SHA-512
    password_file: /etc/hopstream/secrets/kafka.sasl.password_file
    username: fraud
  tls:
    ca_file: /etc/hopstream/secrets/kafka.tls.ca_file
    cert_file: /etc/hopstream/secrets/kafka.tls.cert_file
    key_file: /etc/hopstream/secrets/kafka.tls.key_file
name: fraud
schema_registry:
  password_file: /etc/hopstream/secrets/schema_registry.password_file
  tls:
    ca_file: /etc/hopstream/secrets/schema_registry.tls.ca_file
  url: https://schemas.example
  username: fraud
sets:
  watchlist:
  - "007"
  - "123456789012345678901234567890"
