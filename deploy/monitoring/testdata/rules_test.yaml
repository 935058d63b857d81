# For promtool test rules. Each check lists all that fires at its time,
# so one with no exp_samples insists on silence.
rule_files: [../../helm/hopstream/files/rules.yaml]
tests:
  - name: a healthy owner and standby
    interval: 1m
    input_series:
      - {series: 'hopstream_owner{namespace="n", job="fraud", instance="a"}', values: '1x60'}
      - {series: 'hopstream_owner{namespace="n", job="fraud", instance="b"}', values: '0+0x60'}
      - {series: 'hopstream_ready{namespace="n", job="fraud", instance="a"}', values: '1x60'}
      - {series: 'hopstream_ready{namespace="n", job="fraud", instance="b"}', values: '1x60'}
      - {series: 'hopstream_input_lag_records{namespace="n", job="fraud", instance="a"}', values: '50000x60'}
      - {series: 'hopstream_queued_bytes{namespace="n", job="fraud", instance="a", queue="intake"}', values: '1000x60'}
      - {series: 'hopstream_queued_bytes{namespace="n", job="fraud", instance="b", queue="intake"}', values: '0+0x60'}
      - {series: 'hopstream_commit_seconds_count{namespace="n", job="fraud", instance="a"}', values: '0+100x60'}
      - {series: 'hopstream_commit_seconds_count{namespace="n", job="fraud", instance="b"}', values: '0+0x60'}
      - {series: 'process_start_time_seconds{namespace="n", job="fraud", instance="a"}', values: '1x30 2x30'}
      - {series: 'hopstream_latency_seconds_bucket{namespace="n", job="fraud", instance="a", le="0.032"}', values: '0+90x60'}
      - {series: 'hopstream_latency_seconds_bucket{namespace="n", job="fraud", instance="a", le="0.064"}', values: '0+100x60'}
      - {series: 'hopstream_latency_seconds_bucket{namespace="n", job="fraud", instance="a", le="+Inf"}', values: '0+100x60'}
      - {series: 'hopstream_commit_seconds_bucket{namespace="n", job="fraud", instance="a", le="0.008"}', values: '0+90x60'}
      - {series: 'hopstream_commit_seconds_bucket{namespace="n", job="fraud", instance="a", le="0.016"}', values: '0+100x60'}
      - {series: 'hopstream_commit_seconds_bucket{namespace="n", job="fraud", instance="a", le="+Inf"}', values: '0+100x60'}
      - {series: 'hopstream_wal_sync_seconds_bucket{namespace="n", job="fraud", instance="a", le="0.002"}', values: '0+90x60'}
      - {series: 'hopstream_wal_sync_seconds_bucket{namespace="n", job="fraud", instance="a", le="0.004"}', values: '0+100x60'}
      - {series: 'hopstream_wal_sync_seconds_bucket{namespace="n", job="fraud", instance="a", le="+Inf"}', values: '0+100x60'}
    promql_expr_test:
      - eval_time: 50m
        expr: &firing count by (alertname) (ALERTS{alertstate="firing"})

  - name: a hand-over, and then no owner
    interval: 1m
    input_series:
      - {series: 'hopstream_owner{namespace="n", job="fraud", instance="a"}', values: '1x10 0+0x50'}
      - {series: 'hopstream_owner{namespace="n", job="fraud", instance="b"}', values: '0+0x12 1x7 0+0x40'}
    promql_expr_test:
      - eval_time: 20m
        expr: *firing
      - eval_time: 27m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamNoOwner"}', value: 1}]

  - name: every member is gone
    interval: 1m
    input_series:
      - {series: 'hopstream_owner{namespace="n", job="fraud", instance="a"}', values: '1x10 stale'}
    promql_expr_test:
      - eval_time: 14m
        expr: *firing
      - eval_time: 17m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamNoOwner"}', value: 1}]

  - name: input is held and commits stop
    interval: 1m
    input_series:
      - {series: 'hopstream_queued_bytes{namespace="n", job="fraud", instance="a", queue="intake"}', values: '1000x60'}
      - {series: 'hopstream_commit_seconds_count{namespace="n", job="fraud", instance="a"}', values: '0+100x10 1000x50'}
    promql_expr_test:
      - eval_time: 12m
        expr: *firing
      - eval_time: 17m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamCommitsStalled"}', value: 1}]

  - name: late results count only with a backlog
    interval: 1m
    input_series:
      - {series: 'hopstream_owner{namespace="n", job="fraud", instance="a"}', values: '1x60'}
      - {series: 'hopstream_input_lag_records{namespace="n", job="fraud", instance="a"}', values: '0+0x20 50000x40'}
      - {series: 'hopstream_latency_seconds_bucket{namespace="n", job="fraud", instance="a", le="16.384"}', values: '0+0x60'}
      - {series: 'hopstream_latency_seconds_bucket{namespace="n", job="fraud", instance="a", le="32.768"}', values: '0+100x60'}
      - {series: 'hopstream_latency_seconds_bucket{namespace="n", job="fraud", instance="a", le="+Inf"}', values: '0+100x60'}
    promql_expr_test:
      - eval_time: 25m
        expr: *firing
      - eval_time: 35m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamFallingBehind"}', value: 1}]

  - name: a member stays unready
    interval: 1m
    input_series:
      - {series: 'hopstream_ready{namespace="n", job="fraud", instance="a"}', values: '0+0x60'}
    promql_expr_test:
      - eval_time: 10m
        expr: *firing
      - eval_time: 16m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamMemberNotReady"}', value: 1}]

  - name: a crash loop, and another program's
    interval: 1m
    input_series:
      - {series: 'hopstream_ready{namespace="n", job="fraud", instance="a"}', values: '1x60'}
      - {series: 'process_start_time_seconds{namespace="n", job="fraud", instance="a"}', values: '1x10 2 3 4x20'}
      - {series: 'process_start_time_seconds{namespace="n", job="fraud", instance="other"}', values: '1+1x60'}
    promql_expr_test:
      - eval_time: 10m
        expr: *firing
      - eval_time: 15m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamRestarting"}', value: 1}]

  - name: the first dead letter, and a later one
    interval: 1m
    input_series:
      - {series: 'hopstream_dead_letters_total{namespace="n", job="fraud", instance="a", reason="invalid_json"}', values: '_x5 1x34 2x20'}
    promql_expr_test:
      - eval_time: 7m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamDeadLetters"}', value: 1}]
      - eval_time: 30m
        expr: *firing
      - eval_time: 42m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamDeadLetters"}', value: 1}]

  - name: copies of snapshots keep failing
    interval: 1m
    input_series:
      - {series: 'hopstream_retries_total{namespace="n", job="fraud", instance="a", operation="archive"}', values: '0+1x60'}
      - {series: 'hopstream_retries_total{namespace="n", job="fraud", instance="a", operation="commit"}', values: '0+1x60'}
    promql_expr_test:
      - eval_time: 20m
        expr: *firing
      - eval_time: 35m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamSnapshotsNotCopied"}', value: 1}]

  - name: a slow disk
    interval: 1m
    input_series:
      - {series: 'hopstream_wal_sync_seconds_bucket{namespace="n", job="fraud", instance="a", le="0.256"}', values: '0+90x60'}
      - {series: 'hopstream_wal_sync_seconds_bucket{namespace="n", job="fraud", instance="a", le="0.512"}', values: '0+100x60'}
      - {series: 'hopstream_wal_sync_seconds_bucket{namespace="n", job="fraud", instance="a", le="+Inf"}', values: '0+100x60'}
    promql_expr_test:
      - eval_time: 10m
        expr: *firing
      - eval_time: 20m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamSlowDisk"}', value: 1}]

  - name: slow commits
    interval: 1m
    input_series:
      - {series: 'hopstream_commit_seconds_bucket{namespace="n", job="fraud", instance="a", le="1.024"}', values: '0+90x60'}
      - {series: 'hopstream_commit_seconds_bucket{namespace="n", job="fraud", instance="a", le="2.048"}', values: '0+100x60'}
      - {series: 'hopstream_commit_seconds_bucket{namespace="n", job="fraud", instance="a", le="+Inf"}', values: '0+100x60'}
    promql_expr_test:
      - eval_time: 10m
        expr: *firing
      - eval_time: 20m
        expr: *firing
        exp_samples: [{labels: '{alertname="HopstreamSlowCommits"}', value: 1}]
