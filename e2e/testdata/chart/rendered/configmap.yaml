# Rendered from the chart by make render-helm. Do not edit.
apiVersion: v1
kind: ConfigMap
metadata:
  name: fraud-hopstream
  namespace: "risk"
  labels:
    app.kubernetes.io/instance: fraud
    app.kubernetes.io/managed-by: Helm
    app.kubernetes.io/name: hopstream
    app.kubernetes.io/version: v0.0.0
    helm.sh/chart: hopstream-0.0.0
data:
  hopstream.yaml: |
    analyses:
    - algorithm: bfs
      name: hops
      roots: watchlist
    - algorithm: sssp
      name: cost
      roots: watchlist
    - algorithm: sswp
      name: width
      roots: watchlist
    - algorithm: wcc
      name: rings
    data_dir: /var/lib/hopstream/data
    http:
      listen: :8080
      token_file: /etc/hopstream/secrets/http.token_file
    inputs:
    - topic: ${NAME}.updates
    kafka:
      brokers: ${BROKERS}
      session_timeout: ${SESSION_TIMEOUT}
    name: ${NAME}
    sets:
      watchlist:
      - v0
      - v1
