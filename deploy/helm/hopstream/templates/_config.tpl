{{/* For each of .Values.secrets, the key of the configuration that each of its entries fills. */}}
{{- define "hopstream.secretKeys" -}}
kafkaCA: {key: kafka.tls.ca_file}
kafkaCertificate: {cert: kafka.tls.cert_file, key: kafka.tls.key_file}
kafkaUsername: {key: kafka.sasl.username_file}
kafkaPassword: {key: kafka.sasl.password_file}
kafkaToken: {key: kafka.sasl.token_file}
oauthClientSecret: {key: kafka.sasl.oauth.client_secret_file}
oauthCA: {key: kafka.sasl.oauth.ca_file}
registryPassword: {key: schema_registry.password_file}
registryToken: {key: schema_registry.token_file}
registryCA: {key: schema_registry.tls.ca_file}
registryCertificate: {cert: schema_registry.tls.cert_file, key: schema_registry.tls.key_file}
httpToken: {key: http.token_file}
httpCertificate: {cert: http.tls.cert_file, key: http.tls.key_file}
{{- end }}

{{/* The secrets in use, as a projected volume's sources. A file is named for the key that it fills. */}}
{{- define "hopstream.secretSources" -}}
{{- range $role, $entries := include "hopstream.secretKeys" . | fromYaml }}
{{- $secret := get $.Values.secrets $role | default dict }}
{{- if $secret.name }}
- secret:
    name: {{ $secret.name | quote }}
    items:
      {{- range $entry, $key := $entries }}
      - {key: {{ get $secret $entry | quote }}, path: {{ $key }}}
      {{- end }}
{{- end }}
{{- end }}
{{- end }}

{{/* Sets the key at a dotted path, and makes the sections on the way. */}}
{{- define "hopstream.set" -}}
{{- $section := .config -}}
{{- $path := splitList "." .path -}}
{{- range initial $path -}}
  {{- if not (kindIs "map" (get $section .)) }}{{ $_ := set $section . dict }}{{ end -}}
  {{- $section = get $section . -}}
{{- end -}}
{{- $_ := set $section (last $path) .value -}}
{{- end }}

{{- define "hopstream.config" -}}
{{- include "hopstream.validate" . -}}
{{- $config := deepCopy .Values.config -}}
{{- /* The volume's own folder belongs to root, and may hold lost+found. */ -}}
{{- $_ := set $config "data_dir" "/var/lib/hopstream/data" -}}
{{- include "hopstream.set" (dict "config" $config "path" "http.listen" "value" (printf ":%d" (int .Values.http.port))) -}}
{{- if .Values.http.allowUnauthenticated }}{{ $_ := set $config.http "allow_unauthenticated" true }}{{ end -}}
{{- range include "hopstream.secretSources" . | fromYamlArray -}}
  {{- range .secret.items -}}
    {{- include "hopstream.set" (dict "config" $config "path" .path "value" (print "/etc/hopstream/secrets/" .path)) -}}
  {{- end -}}
{{- end -}}
{{- toYaml $config -}}
{{- end }}

{{/* The mistakes that values.schema.json could not explain. */}}
{{- define "hopstream.validate" -}}
{{- $config := .Values.config -}}
{{- range list "name" "inputs" "analyses" -}}
  {{- if not (get $config .) }}{{ fail (printf "config.%s is missing; config needs name, kafka.brokers, inputs and analyses" .) }}{{ end -}}
{{- end -}}
{{- if not (dig "kafka" "brokers" "" $config) }}{{ fail "config.kafka.brokers is missing; a pod has no broker on localhost" }}{{ end -}}
{{- if hasKey $config "data_dir" }}{{ fail "the chart sets config.data_dir; remove it, and see persistence" }}{{ end -}}
{{- range $key, $_ := pick ($config.http | default dict) "listen" "token" "token_file" "allow_unauthenticated" "tls" -}}
  {{- fail (printf "the chart sets config.http.%s; use http, secrets.httpToken and secrets.httpCertificate" $key) -}}
{{- end -}}
{{- if eq (empty .Values.secrets.httpToken.name) (empty .Values.http.allowUnauthenticated) -}}
  {{- fail "the API serves account data; set either secrets.httpToken.name or http.allowUnauthenticated" -}}
{{- end -}}
{{- range $key, $value := dict
  "kafka.sasl.password" (dig "kafka" "sasl" "password" "" $config)
  "kafka.sasl.oauth.client_secret" (dig "kafka" "sasl" "oauth" "client_secret" "" $config)
  "schema_registry.password" (dig "schema_registry" "password" "" $config)
  "schema_registry.token" (dig "schema_registry" "token" "" $config)
  "schema_registry.url" (dig "schema_registry" "url" "" $config | regexFind "//[^/:]*:[^/]+@") -}}
  {{- if and $value (not (contains "${" (toString $value))) -}}
    {{- fail (printf "config.%s would put a secret in a ConfigMap; name a Secret under secrets, or write ${VAR} and set env" $key) -}}
  {{- end -}}
{{- end -}}
{{- end }}
