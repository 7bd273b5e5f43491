# For promtool. A series has one value a minute, and "1+2x3" stands for 1 3 5 7.
rule_files: [rules.yml]
tests:
  - name: A job stalls only if it stands still, and two coordinators raise one alert
    interval: 1m
    input_series:
      - {series: 'ddram_job_progress_ratio{instance="a", job_id="1", job_name="stuck"}', values: 0.5+0x30}
      - {series: 'ddram_job_progress_ratio{instance="b", job_id="1", job_name="stuck"}', values: 0.5+0x30}
      - {series: 'ddram_job_progress_ratio{instance="a", job_id="2", job_name="slow"}', values: 0+0.001x30}
      - {series: ddram_workers, values: 1+0x20 0+0x9}
    alert_rule_test:
      - {eval_time: 14m, alertname: DdramJobStalled}
      - eval_time: 16m
        alertname: DdramJobStalled
        exp_alerts:
          - exp_labels: {severity: warning, job_id: "1", job_name: stuck}
            exp_annotations:
              summary: The job stuck has made no progress for 15 minutes.
              description: Workers are present. See their /health/ready, and "ddram status 1".
      # Without workers it is the other alert's case.
      - {eval_time: 25m, alertname: DdramJobStalled}

  - name: Having no workers is a fault only while there is work
    interval: 1m
    input_series:
      - {series: ddram_chunks_waiting, values: 0+0x50}
      - {series: ddram_chunks_in_flight, values: 0+0x19 4+0x30}
      - {series: ddram_workers, values: 0+0x39 1+0x10}
    alert_rule_test:
      - {eval_time: 19m, alertname: DdramNoWorkers}
      - {eval_time: 34m, alertname: DdramNoWorkers}
      - eval_time: 36m
        alertname: DdramNoWorkers
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Chunks have waited 15 minutes without a worker.
              description: See whether worker pods are pending or crashing, and whether they reach the broker.
      - {eval_time: 41m, alertname: DdramNoWorkers}

  - name: Failed and lost chunks add up, while one evicted worker and chunks given back raise nothing
    interval: 1m
    input_series:
      - {series: 'ddram_chunks_ended_total{end="given_back"}', values: 0+5x40}
      - {series: 'ddram_chunks_ended_total{end="trouble"}', values: 0+0x19 2+0x20}
      - {series: 'ddram_chunks_resent_total{cause="lost"}', values: 0+0x2 2+0x16 4+0x20}
    alert_rule_test:
      - {eval_time: 10m, alertname: DdramChunksFailing}
      - eval_time: 23m
        alertname: DdramChunksFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: More than three chunks failed or were lost in 10 minutes.
              description: The workers' logs name each chunk and its error.
      - {eval_time: 35m, alertname: DdramChunksFailing}

  - name: The first failed run is reported
    interval: 1m
    input_series:
      - {series: 'ddram_runs_ended_total{outcome="done"}', values: 0+1x10}
      - {series: 'ddram_runs_ended_total{outcome="failed"}', values: 0+0x5 1+0x4}
    alert_rule_test:
      - {eval_time: 5m, alertname: DdramRunFailed}
      - eval_time: 7m
        alertname: DdramRunFailed
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A run has failed., description: The command "ddram status" gives the cause.}

  - name: A coordinator that is gone is reported, and a restart is not
    interval: 1m
    input_series:
      - {series: ddram_jobs_active, values: 0 stale _ 0+0x6 stale}
    alert_rule_test:
      - {eval_time: 2m, alertname: DdramNoCoordinator}
      - {eval_time: 9m, alertname: DdramNoCoordinator}
      - eval_time: 16m
        alertname: DdramNoCoordinator
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No coordinator has been scraped for 5 minutes.
              description: Nothing is dispatched, and the alerts on jobs and workers are blind.

  - name: A device that stays dropped is reported, and one that comes back is not
    interval: 1m
    input_series:
      - {series: 'ddram_worker_devices_dropped{instance="broken"}', values: 1+0x20}
      - {series: 'ddram_worker_devices_dropped{instance="full"}', values: 1+0x9 0+0x10}
    alert_rule_test:
      - eval_time: 16m
        alertname: DdramDeviceDropped
        exp_alerts:
          - exp_labels: {severity: warning, instance: broken}
            exp_annotations:
              summary: The worker broken has dropped a device.
              description: Its log gives the cause. It goes on with its other devices, and a restart tries this one again.
