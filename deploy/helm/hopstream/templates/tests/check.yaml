{{- $labels := merge (dict "app.kubernetes.io/component" "test") .Values.podLabels -}}
{{- $hook := dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation" -}}
apiVersion: v1
kind: Pod
{{ include "hopstream.metadata" (dict "root" . "suffix" "-test" "labels" $labels "annotations" $hook) }}
spec:
  restartPolicy: Never
  {{- include "hopstream.pod" . | nindent 2 }}
  containers:
    - name: check
      args: [check, --config=/etc/hopstream/config/hopstream.yaml]
      resources:
        requests: {cpu: 100m, memory: 128Mi}
        limits: {memory: 512Mi}
      {{- include "hopstream.container" . | nindent 6 }}
