# Rendered from the chart by make render-helm. Do not edit.
apiVersion: v1
kind: Service
metadata:
  name: fraud-hopstream
  namespace: "risk"
  labels:
    app.kubernetes.io/instance: fraud
    app.kubernetes.io/managed-by: Helm
    app.kubernetes.io/name: hopstream
    app.kubernetes.io/version: v0.0.0
    helm.sh/chart: hopstream-0.0.0
spec:
  type: ClusterIP
  selector:
    app.kubernetes.io/name: hopstream
    app.kubernetes.io/instance: "fraud"
    app.kubernetes.io/component: member
  ports:
    - {name: http, port: 8080, targetPort: http, appProtocol: http}
