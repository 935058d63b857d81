{{- if .Values.serviceMonitor.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
{{ include "hopstream.metadata" (dict "root" . "labels" .Values.serviceMonitor.labels) }}
spec:
  {{- /* Only the headless Service has these labels, so no pod is scraped twice. */}}
  selector:
    matchLabels: {{- include "hopstream.memberLabels" . | nindent 6 }}
  jobLabel: app.kubernetes.io/instance
  endpoints:
    - port: http
      path: /metrics
      scheme: {{ include "hopstream.scheme" . }}
      interval: {{ .Values.serviceMonitor.interval }}
      {{- with .Values.serviceMonitor.tlsConfig }}
      tlsConfig: {{- toYaml . | nindent 8 }}
      {{- else }}{{ if .Values.secrets.httpCertificate.name }}
      {{- fail "Prometheus scrapes pods by their IP addresses; with secrets.httpCertificate, set serverName and ca in serviceMonitor.tlsConfig" }}
      {{- end }}{{ end }}
{{- end }}
