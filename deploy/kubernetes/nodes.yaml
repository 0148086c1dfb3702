# Identical nodes: each pod is a whole `hubbub serve`, and they share only the database. See docs/reference/deployment.md.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hubbub
  labels:
    app.kubernetes.io/name: hubbub
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: hubbub
  strategy:
    # A host has room for one pod's ports, so the old one goes first.
    rollingUpdate:
      maxSurge: 0
      maxUnavailable: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: hubbub
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9180"
    spec:
      # SIP names the node's own address for RTP, on UDP 20000-20999, and no Service can stand in for that.
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      # The configuration's drain, and 15 s for the goodbye and the log.
      terminationGracePeriodSeconds: 135
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: hubbub
          image: registry.example.org/hubbub:0.1.0
          command: [hubbub, serve, --config, /etc/hubbub/hubbub.toml]
          env:
            - name: HUBBUB_HOST
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - name: HUBBUB_MONITOR_HOST
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - name: HUBBUB_DB
              valueFrom:
                secretKeyRef: {name: hubbub, key: db}
            - name: HUBBUB_TOKEN
              valueFrom:
                secretKeyRef: {name: hubbub, key: token}
            - name: HUBBUB_SIP_CREDENTIALS
              valueFrom:
                secretKeyRef: {name: hubbub, key: sip-credentials, optional: true}
          # The scheduler puts no two pods with the same hostPort on one host.
          ports:
            - {name: web, containerPort: 8000, hostPort: 8000}
            - {name: sip, containerPort: 5060, hostPort: 5060, protocol: UDP}
            - {name: monitor, containerPort: 9180, hostPort: 9180}
          startupProbe:
            httpGet: {path: /readyz, port: monitor}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /readyz, port: monitor}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 2
          livenessProbe:
            httpGet: {path: /healthz, port: monitor}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 3
          # No limit on CPU: a throttled node's sound breaks up.
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 3Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: config, mountPath: /etc/hubbub, readOnly: true}
            - {name: data, mountPath: /data}
            - {name: cache, mountPath: /cache}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: config, configMap: {name: hubbub}}
        - {name: data, emptyDir: {}}
        - {name: cache, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: hubbub
  labels:
    app.kubernetes.io/name: hubbub
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: hubbub
