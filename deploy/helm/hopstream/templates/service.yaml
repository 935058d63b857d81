apiVersion: v1
kind: Service
{{ include "hopstream.metadata" (dict "root" . "annotations" .Values.service.annotations) }}
spec:
  type: {{ .Values.service.type }}
  selector: {{- include "hopstream.memberLabels" . | nindent 4 }}
  ports:
    - {name: http, port: {{ .Values.http.port }}, targetPort: http, appProtocol: {{ include "hopstream.scheme" . }}}
