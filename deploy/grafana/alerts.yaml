# What follows the line "spec:" is a plain Prometheus rule file. Compose and tools/service.sh cut it out there.
# Gauges are taken with max, since a coordinator that stands by reports them too.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: ddram
spec:
  groups:
    - name: ddram
      rules:
        - alert: DdramJobStalled
          expr: |
            max by (job_id, job_name) (ddram_job_progress_ratio) == max by (job_id, job_name) (ddram_job_progress_ratio offset 10m)
            and on () max(ddram_workers) > 0
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: The job {{ $labels.job_name }} has made no progress for 15 minutes.
            description: Workers are present. See their /health/ready, and "ddram status {{ $labels.job_id }}".
        - alert: DdramNoWorkers
          expr: max(ddram_chunks_waiting + ddram_chunks_in_flight) > 0 and max(ddram_workers) == 0
          # Long enough for a GPU node to start and pull the image.
          for: 15m
          labels: {severity: critical}
          annotations:
            summary: Chunks have waited 15 minutes without a worker.
            description: See whether worker pods are pending or crashing, and whether they reach the broker.
        - alert: DdramChunksFailing
          expr: sum(increase(ddram_chunks_ended_total{end=~"failed|trouble"}[10m]) or increase(ddram_chunks_resent_total[10m])) > 3
          for: 2m
          labels: {severity: warning}
          annotations:
            summary: More than three chunks failed or were lost in 10 minutes.
            description: The workers' logs name each chunk and its error.
        - alert: DdramRunFailed
          expr: max(increase(ddram_runs_ended_total{outcome="failed"}[15m])) > 0
          labels: {severity: warning}
          annotations:
            summary: A run has failed.
            description: The command "ddram status" gives the cause.
        - alert: DdramDeviceDropped
          expr: ddram_worker_devices_dropped > 0
          # A device that is only out of memory comes back after 10 minutes.
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: The worker {{ $labels.instance }} has dropped a device.
            description: Its log gives the cause. It goes on with its other devices, and a restart tries this one again.
        - alert: DdramNoCoordinator
          expr: absent(ddram_jobs_active)
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: No coordinator has been scraped for 5 minutes.
            description: Nothing is dispatched, and the alerts on jobs and workers are blind.
