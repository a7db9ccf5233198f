# Alerts for a Prometheus that scrapes /metrics as the job "bayboard", with a viewer's token.
groups:
  - name: bayboard
    rules:
      - alert: BayboardDown
        expr: up{job="bayboard"} == 0 or absent(up{job="bayboard"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The board or its database does not answer. Tell dispatch to use the radio.
      - alert: BayboardUnhealthy
        expr: bayboard_healthy == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: The board is not live, or cannot save. /healthz says which.
      - alert: BayboardWritesWaiting
        expr: bayboard_waiting_writes > 100
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Answers are waiting to be saved. Look at the database and its disk.
      - alert: BayboardMessagesWaiting
        expr: bayboard_queued_messages > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: Messages have been waiting for half an hour. Look at the Delivery log.
      - alert: BayboardBackupOverdue
        expr: time() - bayboard_last_backup_timestamp_seconds > 27 * 3600
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: No backup was made last night. `bayboard doctor` says why.
      - alert: BayboardCertificateExpiring
        expr: bayboard_certificate_expiry_timestamp_seconds - time() < 10 * 86400
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The certificate has under ten days left. `bayboard doctor` says why.
      - alert: BayboardDiskLow
        expr: bayboard_disk_free_bytes < 1e9
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Under 1 GB is free beside the database.
