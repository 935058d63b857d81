# A standby, mutual TLS and SCRAM to Kafka, HTTPS with a token, and every option.
image:
  repository: registry.example/hopstream
  tag: v1.2.3
  pullSecrets: [registry]
standbys: 1
config:
  name: fraud
  kafka:
    brokers: ${KAFKA_BROKERS}
    sasl: {mechanism: SCRAM-SHA-512, username: fraud}
  schema_registry: {url: "https://schemas.example", username: fraud}
  http: {profiling: true}
  inputs:
    - topic: payments
      format: avro
      edge: {src: payer.iban, dst: payee.iban, weight: amount, time: booked_at}
    - topic: fraud.updates
  sets:
    watchlist: ["007", "123456789012345678901234567890"]
  analyses:
    - {name: hops, algorithm: bfs, roots: watchlist}
    - {name: rings, algorithm: wcc}
env:
  - {name: KAFKA_BROKERS, value: "kafka-0.kafka:9093,kafka-1.kafka:9093"}
secrets:
  kafkaCA: {name: kafka-cluster-ca}
  kafkaCertificate: {name: fraud-kafka, cert: user.crt, key: user.key}
  kafkaPassword: {name: fraud-kafka}
  registryPassword: {name: fraud-registry}
  registryCA: {name: fraud-registry}
  httpToken: {name: fraud-api}
  httpCertificate: {name: fraud-tls}
http: {port: 8443}
resources:
  requests: {cpu: "4", memory: 16Gi}
  limits: {memory: 16Gi}
persistence: {size: 100Gi, storageClass: ssd}
antiAffinity: required
affinity:
  nodeAffinity:
    requiredDuringSchedulingIgnoredDuringExecution:
      nodeSelectorTerms:
        - matchExpressions: [{key: kubernetes.io/arch, operator: In, values: [amd64, arm64]}]
nodeSelector: {kubernetes.io/os: linux}
tolerations: [{key: dedicated, operator: Equal, value: streaming, effect: NoSchedule}]
topologySpreadConstraints:
  - maxSkew: 1
    topologyKey: topology.kubernetes.io/zone
    whenUnsatisfiable: ScheduleAnyway
    labelSelector: {matchLabels: {app.kubernetes.io/name: hopstream}}
priorityClassName: streaming
serviceAccountName: fraud
podLabels: {team: risk}
podAnnotations: {example.com/owner: risk}
service:
  annotations: {example.com/owner: risk}
envFrom: [{configMapRef: {name: proxy, optional: true}}]
extraVolumes: [{name: tmp, emptyDir: {}}]
extraVolumeMounts: [{name: tmp, mountPath: /tmp}]
serviceMonitor:
  enabled: true
  labels: {release: prometheus}
  tlsConfig:
    serverName: fraud-hopstream
    ca: {secret: {name: fraud-tls, key: ca.crt}}
prometheusRule:
  enabled: true
  labels: {release: prometheus}
dashboard:
  enabled: true
networkPolicy:
  enabled: true
  from:
    - namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}
  egress:
    - to: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: kafka}}}]
      ports: [{port: 9093}]
    - ports: [{port: 443}]
