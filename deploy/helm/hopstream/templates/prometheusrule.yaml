{{- if .Values.prometheusRule.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
{{ include "hopstream.metadata" (dict "root" . "labels" .Values.prometheusRule.labels) }}
spec: {{- .Files.Get "files/rules.yaml" | required "the chart lacks files/rules.yaml" | nindent 2 }}
{{- end }}
