{{- /* Over HTTPS it would need the certificate's name and authority, which the chart does not know. */ -}}
{{- if not .Values.secrets.httpCertificate.name -}}
{{- $url := printf "--url=http://%s:%d" (include "hopstream.fullname" .) (int .Values.http.port) -}}
{{ include "hopstream.test" (dict "root" . "command" "status" "args" (list $url)) }}
{{- end }}
