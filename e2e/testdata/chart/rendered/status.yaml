# Rendered from the chart by make render-helm. Do not edit.
apiVersion: v1
kind: Pod
metadata:
  name: fraud-hopstream-status
  namespace: "risk"
  labels:
    app.kubernetes.io/component: test
    app.kubernetes.io/instance: fraud
    app.kubernetes.io/managed-by: Helm
    app.kubernetes.io/name: hopstream
    app.kubernetes.io/version: v0.0.0
    helm.sh/chart: hopstream-0.0.0
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  restartPolicy: Never
  automountServiceAccountToken: false
  enableServiceLinks: false
  securityContext:
    fsGroup: 65532
    fsGroupChangePolicy: OnRootMismatch
    runAsGroup: 65532
    runAsNonRoot: true
    runAsUser: 65532
    seccompProfile:
      type: RuntimeDefault
  volumes:
    - name: config
      configMap: {name: fraud-hopstream}
    - name: secrets
      projected:
        defaultMode: 288 # 0440: the files belong to root, and to fsGroup
        sources:
          - secret:
              name: "api"
              items:
                - {key: "token", path: http.token_file}
  containers:
    - name: status
      args:
        - status
        - --config=/etc/hopstream/config/hopstream.yaml
        - --url=http://fraud-hopstream:8080
      resources:
        requests: {cpu: 100m, memory: 128Mi}
        limits: {memory: 512Mi}
      image: "hopstream:v0.0.0"
      imagePullPolicy: IfNotPresent
      securityContext:
        allowPrivilegeEscalation: false
        capabilities:
          drop:
          - ALL
        readOnlyRootFilesystem: true
      terminationMessagePolicy: FallbackToLogsOnError
      env:
        - name: SESSION_TIMEOUT
          value: 30s
      envFrom:
        - configMapRef:
            name: cluster
      volumeMounts:
        - {name: config, mountPath: /etc/hopstream/config, readOnly: true}
        - {name: secrets, mountPath: /etc/hopstream/secrets, readOnly: true}
