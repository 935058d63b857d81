# Rendered from the chart by make render-helm. Do not edit.
apiVersion: apps/v1
kind: StatefulSet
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
  replicas: 2
  serviceName: fraud-hopstream-members
  podManagementPolicy: Parallel
  updateStrategy: {type: RollingUpdate}
  minReadySeconds: 5
  persistentVolumeClaimRetentionPolicy: {whenDeleted: Retain, whenScaled: Retain}
  selector:
    matchLabels:
      app.kubernetes.io/name: hopstream
      app.kubernetes.io/instance: "fraud"
      app.kubernetes.io/component: member
  template:
    metadata:
      labels:
        app.kubernetes.io/component: member
        app.kubernetes.io/instance: fraud
        app.kubernetes.io/name: hopstream
      annotations:
        checksum/config: ce25f919aef57e29055e2248a09e4a1bb16095c840b756a0a064e0d56bc2d38b
    spec:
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
      terminationGracePeriodSeconds: 30
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
          - podAffinityTerm:
              labelSelector:
                matchLabels:
                  app.kubernetes.io/component: member
                  app.kubernetes.io/instance: fraud
                  app.kubernetes.io/name: hopstream
              topologyKey: kubernetes.io/hostname
            weight: 100
      containers:
        - name: hopstream
          args:
            - run
            - --config=/etc/hopstream/config/hopstream.yaml
            - --log-level=info
            - --log-format=json
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTP}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 720
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTP}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http, scheme: HTTP}
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 3
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: "1"
              memory: 2Gi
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
            - {name: data, mountPath: /var/lib/hopstream}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
