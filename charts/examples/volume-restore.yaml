# Restores a backup of volume-backup.yaml into the new claim "restored". Put the backup's name into BACKUP.
apiVersion: batch/v1
kind: Job
metadata: {name: volume-restore}
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      nodeSelector: {kubernetes.io/arch: amd64}
      # Run as the user who owns the files, and with the fsGroup of their pod. A new volume is root's,
      # and only fsGroup lets this user write to it.
      securityContext: {runAsNonRoot: true, runAsUser: 1000, runAsGroup: 1000, fsGroup: 1000, seccompProfile: {type: RuntimeDefault}}
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: restored}}
      containers:
        - name: restore
          image: registry.example.com/tiersift/cli:0.2.0
          args: [get, $(BACKUP), /data, --extract]
          env:
            - {name: BACKUP, value: volumes/data/2030-01-31T020000.tar}
            - {name: TIERSIFT_SERVER, valueFrom: {secretKeyRef: {name: volume-backups, key: AWS_ENDPOINT_URL}}}
            - {name: TIERSIFT_ACCESS_KEY, valueFrom: {secretKeyRef: {name: volume-backups, key: AWS_ACCESS_KEY_ID}}}
            - {name: TIERSIFT_SECRET_KEY, valueFrom: {secretKeyRef: {name: volume-backups, key: AWS_SECRET_ACCESS_KEY}}}
            - {name: TIERSIFT_CA, valueFrom: {secretKeyRef: {name: volume-backups, key: ca.crt, optional: true}}}
          volumeMounts:
            - {name: data, mountPath: /data}
          resources: {requests: {cpu: 100m, memory: 256Mi}, limits: {memory: 512Mi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
