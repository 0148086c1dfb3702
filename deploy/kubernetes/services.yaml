# The page and its WebSockets, for an ingress. A call is one connection, so it needs no affinity.
apiVersion: v1
kind: Service
metadata:
  name: hubbub-web
  labels:
    app.kubernetes.io/name: hubbub
spec:
  selector:
    app.kubernetes.io/name: hubbub
  ports:
    - {name: web, port: 80, targetPort: web}
---
# It balances nothing. Its name resolves to the nodes that are ready, for a SIP dispatcher's list.
apiVersion: v1
kind: Service
metadata:
  name: hubbub-sip
  labels:
    app.kubernetes.io/name: hubbub
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: hubbub
  ports:
    - {name: sip, port: 5060, targetPort: sip, protocol: UDP}
