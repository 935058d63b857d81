{{- $scheme := include "hopstream.scheme" . | upper -}}
apiVersion: apps/v1
kind: StatefulSet
{{ include "hopstream.metadata" (dict "root" .) }}
spec:
  replicas: {{ add1 .Values.standbys }}
  serviceName: {{ include "hopstream.fullname" . }}-members
  {{- /* Kafka elects the owner, so no pod has to wait for another to start. */}}
  podManagementPolicy: Parallel
  updateStrategy: {type: RollingUpdate}
  minReadySeconds: 5
  persistentVolumeClaimRetentionPolicy: {whenDeleted: Retain, whenScaled: Retain}
  selector:
    matchLabels: {{- include "hopstream.memberLabels" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "hopstream.memberLabels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      annotations: {{- merge (dict "checksum/config" (include "hopstream.config" . | sha256sum)) .Values.podAnnotations | toYaml | nindent 8 }}
    spec:
      {{- include "hopstream.pod" . | nindent 6 }}
      terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
      affinity: {{- include "hopstream.affinity" . | nindent 8 }}
      {{- with .Values.topologySpreadConstraints }}
      topologySpreadConstraints: {{- toYaml . | nindent 8 }}
      {{- end }}
      containers:
        - name: hopstream
          args:
            - run
            - --config=/etc/hopstream/config/hopstream.yaml
            - --log-level={{ .Values.log.level }}
            - --log-format={{ .Values.log.format }}
          ports:
            - {name: http, containerPort: {{ .Values.http.port }}}
          {{- /* Not /readyz: a restart cures neither a backlog nor a cluster that is down. */}}
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: {{ $scheme }}}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: {{ div (add .Values.startupSeconds 4) 5 }}
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: {{ $scheme }}}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http, scheme: {{ $scheme }}}
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 3
          resources: {{- toYaml .Values.resources | nindent 12 }}
          {{- include "hopstream.container" . | nindent 10 }}
            - {name: data, mountPath: /var/lib/hopstream}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.persistence.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ .Values.persistence.size }}}
