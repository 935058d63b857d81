# An install needs image.repository, config, and either secrets.httpToken.name
# or http.allowUnauthenticated. ci/minimal-values.yaml is the least that works.

image:
  # No image is published: build the Dockerfile, and push it to your registry.
  repository: ""
  # The default is the chart's appVersion.
  tag: ""
  # sha256:..., in place of the tag.
  digest: ""
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# hopstream's configuration, as docs/configuration.md describes it. The chart
# adds data_dir, http.listen and the paths of the secrets below. Put the vertex
# ids under sets in quotes, as Helm would read 007 as 7.
config: {}

# Pods beside the owner. Each takes the same memory and a volume of its own.
standbys: 0

# Existing Secrets, mounted as files. Give the name of each that you use; key
# and cert name its entries. Each sets the keys of the configuration shown.
secrets:
  kafkaCA: {name: "", key: ca.crt}                             # kafka.tls.ca_file
  kafkaCertificate: {name: "", cert: tls.crt, key: tls.key}    # kafka.tls.cert_file, key_file
  kafkaUsername: {name: "", key: username}                     # kafka.sasl.username_file
  kafkaPassword: {name: "", key: password}                     # kafka.sasl.password_file
  kafkaToken: {name: "", key: token}                           # kafka.sasl.token_file
  oauthClientSecret: {name: "", key: client-secret}            # kafka.sasl.oauth.client_secret_file
  oauthCA: {name: "", key: ca.crt}                             # kafka.sasl.oauth.ca_file
  registryPassword: {name: "", key: password}                  # schema_registry.password_file
  registryToken: {name: "", key: token}                        # schema_registry.token_file
  registryCA: {name: "", key: ca.crt}                          # schema_registry.tls.ca_file
  registryCertificate: {name: "", cert: tls.crt, key: tls.key} # schema_registry.tls.cert_file, key_file
  httpToken: {name: "", key: token}                            # http.token_file
  httpCertificate: {name: "", cert: tls.crt, key: tls.key}     # http.tls.cert_file, key_file

http:
  port: 8080
  # Serves account data to anyone who can reach the port.
  allowUnauthenticated: false

log:
  level: info
  format: json

# The whole graph is in memory: see "Sizing memory" in docs/performance.md. Keep
# the request equal to the limit. hopstream fits Go's heap into what the graph
# leaves of the limit, so do not set GOMEMLIMIT.
resources:
  requests: {cpu: "1", memory: 2Gi}
  limits: {memory: 2Gi}

# The volumes outlive the release. Kubernetes lets no upgrade change these.
persistence:
  size: 20Gi
  # The default is the cluster's.
  storageClass: ""

# How long a new pod may take until it first answers /healthz.
startupSeconds: 3600
# A stopping owner takes up to 20 s for its last commit, and then leaves the group.
terminationGracePeriodSeconds: 30

service:
  type: ClusterIP
  annotations: {}

# One pod may be evicted at a time, so a lone owner never blocks a drain.
podDisruptionBudget:
  enabled: true

# preferred, required or none: whether pods keep to different nodes.
antiAffinity: preferred
# Merged over that.
affinity: {}
nodeSelector: {}
tolerations: []
topologySpreadConstraints: []
priorityClassName: ""

# The next two need the Prometheus Operator. Give them the labels that your
# Prometheus selects by.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 30s
  # How Prometheus checks secrets.httpCertificate.
  tlsConfig: {}
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's sidecar.
dashboard:
  enabled: false
  labels: {grafana_dashboard: "1"}

networkPolicy:
  enabled: false
  # The peers that may reach the HTTP port, beside helm test. Name Prometheus too.
  from: []
  # Rules for Kafka, the registry and the token endpoint; DNS is added. With
  # none, egress is not limited.
  egress: []

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  # Otherwise each mount would open the stored files to the group.
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}

# An existing account. Its token is never mounted.
serviceAccountName: ""
podLabels: {}
podAnnotations: {}
# For ${VAR} in config.
env: []
envFrom: []
extraVolumes: []
extraVolumeMounts: []
fullnameOverride: ""
