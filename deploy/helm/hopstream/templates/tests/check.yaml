{{ include "hopstream.test" (dict "root" . "command" "check" "args" list) }}
