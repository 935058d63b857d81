{{/* A StatefulSet's name has room for 52 characters, and a Service's starts with a letter. */}}
{{- define "hopstream.fullname" -}}
{{- $name := contains "hopstream" .Release.Name | ternary .Release.Name (print .Release.Name "-hopstream") -}}
{{- if regexMatch "^[0-9]" $name }}{{ $name = print "hopstream-" .Release.Name }}{{ end -}}
{{- .Values.fullnameOverride | default $name | replace "." "-" | trunc 52 | trimSuffix "-" -}}
{{- end }}

{{/* All pods of the release, the test's too. */}}
{{- define "hopstream.releaseLabels" -}}
app.kubernetes.io/name: hopstream
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* The owner and the standbys. */}}
{{- define "hopstream.memberLabels" -}}
{{ include "hopstream.releaseLabels" . }}
app.kubernetes.io/component: member
{{- end }}

{{/* Takes the root, and optionally a suffix for the name, labels and annotations. */}}
{{- define "hopstream.metadata" -}}
{{- $ := .root -}}
{{- $labels := include "hopstream.releaseLabels" $ | fromYaml -}}
{{- $_ := set $labels "app.kubernetes.io/version" ($.Chart.AppVersion | replace "+" "_") -}}
{{- $_ := set $labels "app.kubernetes.io/managed-by" $.Release.Service -}}
{{- $_ := set $labels "helm.sh/chart" (print $.Chart.Name "-" $.Chart.Version | replace "+" "_") -}}
metadata:
  name: {{ include "hopstream.fullname" $ }}{{ .suffix }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- merge $labels (.labels | default dict) | toYaml | nindent 4 }}
  {{- with .annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}

{{- define "hopstream.scheme" -}}
{{ if .Values.secrets.httpCertificate.name }}https{{ else }}http{{ end }}
{{- end }}
