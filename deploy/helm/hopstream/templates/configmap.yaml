apiVersion: v1
kind: ConfigMap
{{ include "hopstream.metadata" (dict "root" .) }}
data:
  hopstream.yaml: | {{- include "hopstream.config" . | nindent 4 }}
