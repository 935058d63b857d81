{{- /* Names every member, ready or not: one that restores is the one to watch. */ -}}
apiVersion: v1
kind: Service
{{ include "hopstream.metadata" (dict "root" . "suffix" "-members" "labels" (include "hopstream.memberLabels" . | fromYaml)) }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "hopstream.memberLabels" . | nindent 4 }}
  ports:
    - {name: http, port: {{ .Values.http.port }}, targetPort: http, appProtocol: {{ include "hopstream.scheme" . }}}
