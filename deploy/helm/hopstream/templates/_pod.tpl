{{/* What a member's pod shares with the test's. */}}
{{- define "hopstream.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext: {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- range $key := list "serviceAccountName" "priorityClassName" "nodeSelector" "tolerations" }}
{{- with get $.Values $key }}
{{ dict $key . | toYaml }}
{{- end }}
{{- end }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
volumes:
  - name: config
    configMap: {name: {{ include "hopstream.fullname" . }}}
  {{- with include "hopstream.secretSources" . }}
  - name: secrets
    projected:
      defaultMode: 288 # 0440: the files belong to root, and to fsGroup
      sources: {{- trim . | nindent 8 }}
  {{- end }}
  {{- with .Values.extraVolumes }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end }}

{{/* What their containers share. It ends in volumeMounts, so that a caller can add one. */}}
{{- define "hopstream.container" -}}
{{- $image := .Values.image -}}
{{- $repository := required "image.repository is missing; build the Dockerfile, and push it to your registry" $image.repository -}}
{{- if $image.digest -}}
image: "{{ $repository }}@{{ $image.digest }}"
{{- else -}}
image: "{{ $repository }}:{{ $image.tag | default .Chart.AppVersion }}"
{{- end }}
imagePullPolicy: {{ $image.pullPolicy }}
securityContext: {{- toYaml .Values.securityContext | nindent 2 }}
terminationMessagePolicy: FallbackToLogsOnError
{{- with .Values.env }}
env: {{- toYaml . | nindent 2 }}
{{- end }}
{{- with .Values.envFrom }}
envFrom: {{- toYaml . | nindent 2 }}
{{- end }}
volumeMounts:
  - {name: config, mountPath: /etc/hopstream/config, readOnly: true}
  {{- /* With a subPath, a rotated Secret would never reach the pod. */}}
  {{- if include "hopstream.secretSources" . }}
  - {name: secrets, mountPath: /etc/hopstream/secrets, readOnly: true}
  {{- end }}
  {{- with .Values.extraVolumeMounts }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end }}

{{- define "hopstream.affinity" -}}
{{- $term := dict "topologyKey" "kubernetes.io/hostname" "labelSelector" (dict "matchLabels" (include "hopstream.memberLabels" . | fromYaml)) -}}
{{- $choices := dict
  "required" (dict "requiredDuringSchedulingIgnoredDuringExecution" (list $term))
  "preferred" (dict "preferredDuringSchedulingIgnoredDuringExecution" (list (dict "weight" 100 "podAffinityTerm" $term))) -}}
{{- $affinity := dict -}}
{{- with get $choices .Values.antiAffinity }}{{ $_ := set $affinity "podAntiAffinity" . }}{{ end -}}
{{- mergeOverwrite $affinity .Values.affinity | toYaml -}}
{{- end }}
