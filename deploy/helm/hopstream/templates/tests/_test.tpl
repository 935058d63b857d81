{{/* A pod of helm test. Takes the root, a command of hopstream, and its further arguments. */}}
{{- define "hopstream.test" -}}
{{- $ := .root -}}
{{- $labels := merge (dict "app.kubernetes.io/component" "test") $.Values.podLabels -}}
{{- $hook := dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation" -}}
apiVersion: v1
kind: Pod
{{ include "hopstream.metadata" (dict "root" $ "suffix" (print "-" .command) "labels" $labels "annotations" $hook) }}
spec:
  restartPolicy: Never
  {{- include "hopstream.pod" $ | nindent 2 }}
  containers:
    - name: {{ .command }}
      args: {{- concat (list .command "--config=/etc/hopstream/config/hopstream.yaml") .args | toYaml | nindent 8 }}
      resources:
        requests: {cpu: 100m, memory: 128Mi}
        limits: {memory: 512Mi}
      {{- include "hopstream.container" $ | nindent 6 }}
{{- end }}
