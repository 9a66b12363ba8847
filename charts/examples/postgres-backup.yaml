# Dumps a database each night into the bucket "postgres" of appliance.yaml, which expires old dumps itself.
# The Secret "postgres" has PGHOST, PGUSER, PGPASSWORD and PGDATABASE.
apiVersion: batch/v1
kind: CronJob
metadata: {name: postgres-backup}
spec:
  schedule: "0 1 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          nodeSelector: {kubernetes.io/arch: amd64}
          securityContext: {runAsNonRoot: true, runAsUser: 1000, runAsGroup: 1000, seccompProfile: {type: RuntimeDefault}}
          # It must have room for one dump.
          volumes:
            - {name: dump, emptyDir: {}}
          # A dump that fails is never stored. It is not compressed, which would defeat deduplication.
          initContainers:
            - name: dump
              image: postgres:17
              command: [pg_dump, --file, /dump/dump.sql]
              envFrom: [{secretRef: {name: postgres}}]
              volumeMounts: [{name: dump, mountPath: /dump}]
              securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          containers:
            - name: store
              image: registry.example.com/tiersift/cli:0.2.0
              args: [put, /dump/dump.sql, postgres/$(JOB).sql]
              env:
                - {name: JOB, valueFrom: {fieldRef: {fieldPath: "metadata.labels['batch.kubernetes.io/job-name']"}}}
                - {name: TIERSIFT_SERVER, valueFrom: {secretKeyRef: {name: postgres-backups, key: AWS_ENDPOINT_URL}}}
                - {name: TIERSIFT_ACCESS_KEY, valueFrom: {secretKeyRef: {name: postgres-backups, key: AWS_ACCESS_KEY_ID}}}
                - {name: TIERSIFT_SECRET_KEY, valueFrom: {secretKeyRef: {name: postgres-backups, key: AWS_SECRET_ACCESS_KEY}}}
                - {name: TIERSIFT_CA, valueFrom: {secretKeyRef: {name: postgres-backups, key: ca.crt, optional: true}}}
              volumeMounts: [{name: dump, mountPath: /dump, readOnly: true}]
              resources: {requests: {cpu: 100m, memory: 256Mi}, limits: {memory: 512Mi}}
              securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
