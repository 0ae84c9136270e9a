# For the jobs in prometheus.yml. The last rule covers what the system page warns of and no other rule does:
# the job backlog, failed jobs, stale address lists, mail, webhooks, clocks and versions.

groups:
  - name: wayleave
    rules:
      - alert: WayleaveDown
        expr: up{job=~"wayleave-.+"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.job }} at {{ $labels.instance }} does not answer."

      - alert: WayleaveGatewayProcessDown
        expr: wayleave_process_up == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Gateway process {{ $labels.process }} at {{ $labels.instance }} is stalled, or keeps ending."

      - alert: WayleaveRestarting
        expr: changes(process_start_time_seconds{job=~"wayleave-.+"}[15m]) > 3
        labels: { severity: warning }
        annotations:
          summary: "A process at {{ $labels.instance }} keeps being started again. Its log says why."

      - alert: WayleaveStoreDown
        expr: min by (instance, store) (wayleave_store_up) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot reach {{ $labels.store }}. People still read, but some licenses get 503."

      - alert: WayleaveJournalUnwritable
        expr: min by (instance) (wayleave_journal_writable) == 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot write its journal, so licensed requests get 503."

      - alert: WayleaveJournalDiskLow
        expr: min by (instance) (wayleave_journal_disk_free_bytes) < 1e9
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The disk of DATA_DIR at {{ $labels.instance }} has {{ $value | humanize }}B left."

      - alert: WayleaveLedgerLag
        expr: max by (instance) (wayleave_ledger_lag_seconds) > 60
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Requests at {{ $labels.instance }} have waited {{ $value | humanizeDuration }} for the ledger."

      - alert: WayleaveOriginFailing
        expr: sum by (site) (rate(wayleave_origin_failures_total[5m])) / sum by (site) (rate(wayleave_origin_requests_total[5m])) > 0.1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "The origin of {{ $labels.site }} fails {{ $value | humanizePercentage }} of its requests."

      - alert: WayleaveGateSlow
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(wayleave_gate_duration_seconds_bucket{decision="licensed"}[5m]))) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "One licensed request in a hundred waits over 100 ms for its decision at {{ $labels.instance }}."

      - alert: WayleaveEventLoopStalls
        expr: max by (instance) (wayleave_event_loop_delay_seconds) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps stalling for over a second. It needs more processor time."

      - alert: WayleaveNoWorker
        expr: max(wayleave_processes{role="worker"}) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No worker is running, so no invoice is issued and no notice sent."

      - alert: WayleaveSystemUnchecked
        expr: max(wayleave_system_checked) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "No portal can check the install, so the alerts on the worker and the system page are blind."

      - alert: WayleaveSystemWarning
        expr: max by (code) (wayleave_warnings{severity!="notice", code!~"no_worker|redis_down|journal_unwritable|disk_low|ledger_lag|origin_failing"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The system page warns of {{ $labels.code }}. /admin/system says what to do."
