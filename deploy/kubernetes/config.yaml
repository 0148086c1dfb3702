apiVersion: v1
kind: ConfigMap
metadata:
  name: hubbub
  labels:
    app.kubernetes.io/name: hubbub
data:
  hubbub.toml: |
    log_format = "json"

    [serve]
    domain = "travel"
    # So that the death of one server, or of the hub, costs no call.
    processes = true
    port = 8000
    sip = 5060
    # Not 9100, which the host's node exporter is likely to have.
    monitor = 9180
    # The SIP dispatcher, whoever sends the media, and the ingress. Narrow it to yours.
    allow = ["10.0.0.0/8"]
    lines = 12
    drain = 120
