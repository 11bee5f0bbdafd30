# First: kubectl create secret generic graphver-read-token --from-file=token=read.token
apiVersion: apps/v1
kind: Deployment
metadata:
  name: graphver-replica
spec:
  replicas: 3
  selector:
    matchLabels: {app: graphver-replica}
  template:
    metadata:
      labels: {app: graphver-replica}
    spec:
      serviceAccountName: graphver-reader
      securityContext: {runAsNonRoot: true, fsGroup: 65532}
      # More than --drain-delay and --drain-timeout together.
      terminationGracePeriodSeconds: 45
      containers:
        - name: graphver
          image: graphver
          args: [serve, --listen, ":8182", --read-token-file, /secret/token, --allow-host, graphver, --drain-delay, 10s]
          envFrom:
            - configMapRef: {name: graphver}
          ports:
            - {name: http, containerPort: 8182}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
          volumeMounts:
            - {name: store, mountPath: /data}
            - {name: token, mountPath: /secret, readOnly: true}
      volumes:
        # It holds the engine's image, which a new pod builds from the journal.
        - {name: store, emptyDir: {}}
        - name: token
          secret: {secretName: graphver-read-token}
---
apiVersion: v1
kind: Service
metadata:
  name: graphver
spec:
  selector: {app: graphver-replica}
  ports:
    - {name: http, port: 8182, targetPort: http}
