apiVersion: batch/v1
kind: CronJob
metadata:
  name: graphver-ingest
spec:
  schedule: "0 3 * * MON"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 5
      podFailurePolicy:
        rules:
          # Another try mends neither a mistake in the flags nor a refused batch.
          - action: FailJob
            onExitCodes: {operator: In, values: [2, 3]}
      template:
        spec:
          restartPolicy: Never
          serviceAccountName: graphver-writer
          securityContext: {runAsNonRoot: true, fsGroup: 65532}
          containers:
            - name: graphver
              image: graphver
              args: [schedule, --inbox, "s3://example-bucket/inbox", --once, --require-success]
              envFrom:
                - configMapRef: {name: graphver}
              volumeMounts:
                - {name: store, mountPath: /data}
          volumes:
            # It holds the engine's image. Without one, each run first reads the whole journal.
            - name: store
              persistentVolumeClaim: {claimName: graphver-writer}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: graphver-writer
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 5Gi}
