{{- if .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
{{ include "hopstream.metadata" (dict "root" .) }}
spec:
  podSelector:
    matchLabels: {{- include "hopstream.releaseLabels" . | nindent 6 }}
  policyTypes: [Ingress{{ if .Values.networkPolicy.egress }}, Egress{{ end }}]
  ingress:
    - ports: [{port: {{ .Values.http.port }}}]
      from:
        - podSelector:
            matchLabels: {{- include "hopstream.releaseLabels" . | nindent 14 }}
        {{- with .Values.networkPolicy.from }}{{ toYaml . | nindent 8 }}{{ end }}
  {{- with .Values.networkPolicy.egress }}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - ports: [{port: {{ $.Values.http.port }}}]
      to:
        - podSelector:
            matchLabels: {{- include "hopstream.memberLabels" $ | nindent 14 }}
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
