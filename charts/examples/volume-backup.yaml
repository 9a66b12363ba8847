# Backs up the claim "data" each night into the bucket "volumes" of appliance.yaml, and thins out the series.
apiVersion: batch/v1
kind: CronJob
metadata: {name: volume-backup}
spec:
  schedule: "0 2 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          nodeSelector: {kubernetes.io/arch: amd64}
          # Run as the user who owns the files. A ReadWriteOnce claim also needs a podAffinity to the pod that uses it.
          securityContext: {runAsNonRoot: true, runAsUser: 1000, runAsGroup: 1000, seccompProfile: {type: RuntimeDefault}}
          volumes:
            - {name: data, persistentVolumeClaim: {claimName: data, readOnly: true}}
          containers:
            - name: backup
              image: registry.example.com/tiersift/cli:0.2.0
              # Warnings, such as of a file that could not be read, fail the job and keep older backups. The new one is stored.
              command:
                - sh
                - -ec
                - |
                  /app/tiersift put /data "volumes/data/$(date -u +%Y-%m-%dT%H%M%S).tar" --one-file-system --exclude /lost+found
                  /app/tiersift rm volumes/data/ --keep-daily 7 --keep-weekly 5 --keep-monthly 12
              env:
                - {name: TIERSIFT_SERVER, valueFrom: {secretKeyRef: {name: volume-backups, key: AWS_ENDPOINT_URL}}}
                - {name: TIERSIFT_ACCESS_KEY, valueFrom: {secretKeyRef: {name: volume-backups, key: AWS_ACCESS_KEY_ID}}}
                - {name: TIERSIFT_SECRET_KEY, valueFrom: {secretKeyRef: {name: volume-backups, key: AWS_SECRET_ACCESS_KEY}}}
                - {name: TIERSIFT_CA, valueFrom: {secretKeyRef: {name: volume-backups, key: ca.crt, optional: true}}}
              volumeMounts:
                - {name: data, mountPath: /data, readOnly: true}
              resources: {requests: {cpu: 100m, memory: 256Mi}, limits: {memory: 512Mi}}
              securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
