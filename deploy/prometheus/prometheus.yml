# Scrapes one portal and one gateway. List every node by its own address, never a load balancer's.
# The file metrics-token, beside this one, holds METRICS_TOKEN.

global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: wayleave-portal
    metrics_path: /metrics
    authorization:
      credentials_file: metrics-token
    static_configs:
      - targets: ["127.0.0.1:3000"]

  # One target covers all the processes of --workers.
  - job_name: wayleave-gateway
    metrics_path: /.wayleave/metrics
    authorization:
      credentials_file: metrics-token
    static_configs:
      - targets: ["127.0.0.1:8080"]
