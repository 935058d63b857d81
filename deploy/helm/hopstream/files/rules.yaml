# Prometheus alert rules. A deployment is the members that share a namespace and
# a job. docs/runbook.md says what to do about each alert.
groups:
  - name: hopstream
    rules:
      - alert: HopstreamNoOwner
        # The hour of memory keeps it firing when every member has gone.
        expr: >-
          group by (namespace, job) (last_over_time(hopstream_owner[1h]))
          unless on (namespace, job) hopstream_owner == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} has no owner, so no input is screened."
          description: Read the members' logs. A long restore shows in hopstream_restore_progress_ratio.

      - alert: HopstreamCommitsStalled
        expr: >-
          min_over_time(hopstream_queued_bytes{queue="intake"}[3m]) > 0
          and ignoring (queue) increase(hopstream_commit_seconds_count[3m]) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} holds input and commits none."
          description: Check the brokers, the schema registry and the disk. The log names what is being retried.

      - alert: HopstreamFallingBehind
        expr: >-
          histogram_quantile(0.5, sum by (namespace, job, le) (rate(hopstream_latency_seconds_bucket[5m]))) > 10
          and on (namespace, job) (hopstream_input_lag_records > 10000 and hopstream_owner == 1)
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} has a backlog, and half of its results are over 10 s late."
          description: Compare the fsync, commit and CPU panels to find the slow stage.

      - alert: HopstreamMemberNotReady
        expr: hopstream_ready == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is not ready."
          description: /readyz says what it is doing. A standby that is not ready cannot take over at once.

      - alert: HopstreamRestarting
        expr: changes(process_start_time_seconds[30m]) > 2 and on (namespace, job, instance) hopstream_ready
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times in 30 minutes."
          description: The last line of the previous log names the cause. Without one, check the memory limit.

      - alert: HopstreamDeadLetters
        # A reason's series begins with its first dead letter, which increase would miss.
        expr: >-
          sum by (namespace, job, reason) (
            (hopstream_dead_letters_total unless hopstream_dead_letters_total offset 15m)
            or increase(hopstream_dead_letters_total[15m])
          ) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} rejects records: {{ $labels.reason }}."
          description: They were not screened. Read them with hopstream tail --dead-letters.

      - alert: HopstreamSnapshotsNotCopied
        expr: increase(hopstream_retries_total{operation="archive"}[5m]) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot copy its snapshots to Kafka."
          description: Results flow, but the changelog grows. The log names the cause.

      - alert: HopstreamSlowDisk
        expr: histogram_quantile(0.99, rate(hopstream_wal_sync_seconds_bucket[5m])) > 0.25
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "An fsync on {{ $labels.instance }} can take over 250 ms."
          description: Every result waits for one. Put data_dir on a faster volume.

      - alert: HopstreamSlowCommits
        expr: histogram_quantile(0.99, rate(hopstream_commit_seconds_bucket[5m])) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "A commit from {{ $labels.instance }} can take over 1 s."
          description: Check the brokers' load, their replicas and the network to them.
