# Generated from crds/src/main by: bin/test -pl crds -Dupdate
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: dedupappliances.tiersift.io
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: tiersift.io
  names:
    kind: DedupAppliance
    categories:
    - tiersift
    plural: dedupappliances
    shortNames:
    - dda
    singular: dedupappliance
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].status"
      name: Ready
      priority: 0
      type: string
    - jsonPath: ".status.conditions[?(@.type==\"Ready\")].reason"
      name: Reason
      priority: 0
      type: string
    - jsonPath: .status.space.stored
      name: Stored
      priority: 0
      type: string
    - jsonPath: .status.space.dedupFactor
      name: Dedup
      priority: 0
      type: string
    - jsonPath: .status.endpoint
      name: Endpoint
      priority: 0
      type: string
    - jsonPath: .status.lastClean.time
      name: Cleaned
      priority: 0
      type: date
    - jsonPath: .metadata.creationTimestamp
      name: Age
      priority: 0
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        properties:
          spec:
            properties:
              buckets:
                default: []
                description: S3 buckets to create. One that is taken off the list keeps its objects and its lock.
                items:
                  properties:
                    expectEvery:
                      description: A backup counts as missing when nothing has been written for 1.25 times this period.
                      maxLength: 8
                      type: string
                      x-kubernetes-validations:
                      - message: "must be a whole number above zero with s, h or d, such as 365d"
                        rule: "self.matches('^[1-9][0-9]{0,4}[shd]$')"
                    expireAfter:
                      description: "Objects are removed, from any tier, at this age."
                      maxLength: 8
                      type: string
                      x-kubernetes-validations:
                      - message: "must be a whole number above zero with s, h or d, such as 365d"
                        rule: "self.matches('^[1-9][0-9]{0,4}[shd]$')"
                    name:
                      description: The bucket's name.
                      maxLength: 63
                      minLength: 3
                      pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                      type: string
                    protect:
                      description: "Whatever is overwritten or deleted stays for this long, and no key can remove it sooner. It can only be lengthened."
                      maxLength: 8
                      type: string
                      x-kubernetes-validations:
                      - message: "must be a whole number above zero with s, h or d, such as 365d"
                        rule: "self.matches('^[1-9][0-9]{0,4}[shd]$')"
                    quota:
                      description: "A write is refused if the bucket would then exceed this size. That counts old versions, and is before deduplication."
                      maxLength: 12
                      type: string
                      x-kubernetes-validations:
                      - message: "must be a number with a unit from Ki to Ti, such as 500Gi"
                        rule: "self.matches('^[0-9]{1,6}([.][0-9]{1,3})?([kMGT]|[KMGT]i)$')"
                    retentionLock:
                      description: Objects cannot be removed or overwritten before this age. It can only be lengthened.
                      maxLength: 8
                      type: string
                      x-kubernetes-validations:
                      - message: "must be a whole number above zero with s, h or d, such as 365d"
                        rule: "self.matches('^[1-9][0-9]{0,4}[shd]$')"
                    secret:
                      description: "A Secret to generate, with a key for this bucket alone."
                      properties:
                        name:
                          description: The Secret's name.
                          maxLength: 253
                          pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                          type: string
                        permissions:
                          default:
                          - Read
                          - Write
                          - Delete
                          description: What the key may do.
                          items:
                            enum:
                            - Bypass
                            - Delete
                            - Read
                            - Write
                            type: string
                          maxItems: 4
                          minItems: 1
                          type: array
                      required:
                      - name
                      type: object
                  required:
                  - name
                  type: object
                  x-kubernetes-validations:
                  - message: a retention lock can only be lengthened
                    rule: "!has(oldSelf.retentionLock) || (has(self.retentionLock) && duration(self.retentionLock.replace('d', 'h')).getSeconds() * (self.retentionLock.endsWith('d') ? 24 : 1) >= duration(oldSelf.retentionLock.replace('d', 'h')).getSeconds() * (oldSelf.retentionLock.endsWith('d') ? 24 : 1))"
                  - message: protect can only be lengthened
                    rule: "!has(oldSelf.protect) || (has(self.protect) && duration(self.protect.replace('d', 'h')).getSeconds() * (self.protect.endsWith('d') ? 24 : 1) >= duration(oldSelf.protect.replace('d', 'h')).getSeconds() * (oldSelf.protect.endsWith('d') ? 24 : 1))"
                maxItems: 200
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - name
              checkSchedule:
                default: 0 7 * * 0
                description: When the metadata of every tier is checked.
                maxLength: 200
                type: string
                x-kubernetes-validations:
                - message: "must be five cron fields, such as '0 6 * * 2'"
                  rule: "self.matches('^[0-9A-Za-z*/,-]+( [0-9A-Za-z*/,-]+){4}$')"
              cleaning:
                default: {}
                description: Cleans of the active tier.
                properties:
                  incrementalAfter:
                    default: 10s
                    description: "How soon an incremental clean follows removals and moves, or never."
                    maxLength: 16
                    type: string
                    x-kubernetes-validations:
                    - message: "must be never, or a whole number with s, m, h or d, such as 10s"
                      rule: "self.matches('^(never|[0-9]{1,5}[smhd])$')"
                  quorum:
                    description: "How many of a shard's followers must agree before its owner deletes data, in any tier. It is capped at one less than instances. Default: 1."
                    maximum: 2.0
                    minimum: 0.0
                    type: integer
                    format: int32
                  schedule:
                    default: 0 6 * * *
                    description: The schedule of the active tier's full clean.
                    maxLength: 200
                    type: string
                    x-kubernetes-validations:
                    - message: "must be five cron fields, such as '0 6 * * 2'"
                      rule: "self.matches('^[0-9A-Za-z*/,-]+( [0-9A-Za-z*/,-]+){4}$')"
                  sharePercent:
                    default: 100
                    description: "While clients send or fetch objects, cleans, moves and checks work only for this percentage of the time."
                    maximum: 100.0
                    minimum: 1.0
                    type: integer
                    format: int32
                type: object
              credentialsSecretRef:
                description: "A Secret with the root's AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. Default: NAME-root, which is generated."
                properties:
                  name:
                    description: "Its name, in the same namespace."
                    maxLength: 253
                    pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                    type: string
                required:
                - name
                type: object
              domain:
                description: Clients can also reach a bucket at the host BUCKET.DOMAIN.
                maxLength: 253
                pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                type: string
              image:
                description: "Default: the operator's own release."
                type: string
              instances:
                default: 1
                description: "How many pods run, each with a volume of its own. More than one needs Sync replication. kubectl scale sets this."
                maximum: 64.0
                minimum: 1.0
                type: integer
                format: int32
              keySecretRef:
                description: "A Secret with the master key under `key`. Default: NAME-key, which is generated."
                properties:
                  name:
                    description: "Its name, in the same namespace."
                    maxLength: 253
                    pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                    type: string
                required:
                - name
                type: object
              pod:
                default: {}
                description: Scheduling and identity of the pods.
                properties:
                  affinity:
                    description: As in a pod.
                    properties:
                      nodeAffinity:
                        properties:
                          preferredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                preference:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchFields:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                  type: object
                                weight:
                                  type: integer
                                  format: int32
                                  minimum: -2147483648
                                  maximum: 2147483647
                              type: object
                            type: array
                          requiredDuringSchedulingIgnoredDuringExecution:
                            properties:
                              nodeSelectorTerms:
                                items:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchFields:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                  type: object
                                type: array
                            type: object
                        type: object
                      podAffinity:
                        properties:
                          preferredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                podAffinityTerm:
                                  properties:
                                    labelSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchLabels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                      type: object
                                    matchLabelKeys:
                                      items:
                                        type: string
                                      type: array
                                    mismatchLabelKeys:
                                      items:
                                        type: string
                                      type: array
                                    namespaceSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchLabels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                      type: object
                                    namespaces:
                                      items:
                                        type: string
                                      type: array
                                    topologyKey:
                                      type: string
                                  type: object
                                weight:
                                  type: integer
                                  format: int32
                                  minimum: -2147483648
                                  maximum: 2147483647
                              type: object
                            type: array
                          requiredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                labelSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchLabels:
                                      additionalProperties:
                                        type: string
                                      type: object
                                  type: object
                                matchLabelKeys:
                                  items:
                                    type: string
                                  type: array
                                mismatchLabelKeys:
                                  items:
                                    type: string
                                  type: array
                                namespaceSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchLabels:
                                      additionalProperties:
                                        type: string
                                      type: object
                                  type: object
                                namespaces:
                                  items:
                                    type: string
                                  type: array
                                topologyKey:
                                  type: string
                              type: object
                            type: array
                        type: object
                      podAntiAffinity:
                        properties:
                          preferredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                podAffinityTerm:
                                  properties:
                                    labelSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchLabels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                      type: object
                                    matchLabelKeys:
                                      items:
                                        type: string
                                      type: array
                                    mismatchLabelKeys:
                                      items:
                                        type: string
                                      type: array
                                    namespaceSelector:
                                      properties:
                                        matchExpressions:
                                          items:
                                            properties:
                                              key:
                                                type: string
                                              operator:
                                                type: string
                                              values:
                                                items:
                                                  type: string
                                                type: array
                                            type: object
                                          type: array
                                        matchLabels:
                                          additionalProperties:
                                            type: string
                                          type: object
                                      type: object
                                    namespaces:
                                      items:
                                        type: string
                                      type: array
                                    topologyKey:
                                      type: string
                                  type: object
                                weight:
                                  type: integer
                                  format: int32
                                  minimum: -2147483648
                                  maximum: 2147483647
                              type: object
                            type: array
                          requiredDuringSchedulingIgnoredDuringExecution:
                            items:
                              properties:
                                labelSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchLabels:
                                      additionalProperties:
                                        type: string
                                      type: object
                                  type: object
                                matchLabelKeys:
                                  items:
                                    type: string
                                  type: array
                                mismatchLabelKeys:
                                  items:
                                    type: string
                                  type: array
                                namespaceSelector:
                                  properties:
                                    matchExpressions:
                                      items:
                                        properties:
                                          key:
                                            type: string
                                          operator:
                                            type: string
                                          values:
                                            items:
                                              type: string
                                            type: array
                                        type: object
                                      type: array
                                    matchLabels:
                                      additionalProperties:
                                        type: string
                                      type: object
                                  type: object
                                namespaces:
                                  items:
                                    type: string
                                  type: array
                                topologyKey:
                                  type: string
                              type: object
                            type: array
                        type: object
                    type: object
                  annotations:
                    additionalProperties:
                      type: string
                    description: More annotations.
                    type: object
                  env:
                    description: "More variables, such as HTTPS_PROXY."
                    items:
                      properties:
                        name:
                          type: string
                        value:
                          type: string
                        valueFrom:
                          properties:
                            configMapKeyRef:
                              properties:
                                key:
                                  type: string
                                name:
                                  type: string
                                optional:
                                  type: boolean
                              type: object
                            fieldRef:
                              properties:
                                apiVersion:
                                  type: string
                                fieldPath:
                                  type: string
                              type: object
                            fileKeyRef:
                              properties:
                                key:
                                  type: string
                                optional:
                                  type: boolean
                                path:
                                  type: string
                                volumeName:
                                  type: string
                              type: object
                            resourceFieldRef:
                              properties:
                                containerName:
                                  type: string
                                divisor:
                                  anyOf:
                                  - type: integer
                                  - type: string
                                  x-kubernetes-int-or-string: true
                                  pattern: "^[0-9]{1,18}(\\.[0-9]{1,9})?([KMGTPE]i|[numkMGTPE]|[eE][0-9]{1,2})?$"
                                resource:
                                  type: string
                              type: object
                            secretKeyRef:
                              properties:
                                key:
                                  type: string
                                name:
                                  type: string
                                optional:
                                  type: boolean
                              type: object
                          type: object
                      type: object
                    type: array
                  imagePullSecrets:
                    description: As in a pod.
                    items:
                      properties:
                        name:
                          type: string
                      type: object
                    type: array
                  labels:
                    additionalProperties:
                      type: string
                    description: More labels.
                    type: object
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: As in a pod.
                    type: object
                  priorityClassName:
                    description: As in a pod.
                    type: string
                  securityContext:
                    description: "Replaces the default, which runs as user and group 65532, or on OpenShift as the user that it chooses."
                    properties:
                      appArmorProfile:
                        properties:
                          localhostProfile:
                            type: string
                          type:
                            type: string
                        type: object
                      fsGroup:
                        type: integer
                        format: int64
                      fsGroupChangePolicy:
                        type: string
                      runAsGroup:
                        type: integer
                        format: int64
                      runAsNonRoot:
                        type: boolean
                      runAsUser:
                        type: integer
                        format: int64
                      seLinuxChangePolicy:
                        type: string
                      seLinuxOptions:
                        properties:
                          level:
                            type: string
                          role:
                            type: string
                          type:
                            type: string
                          user:
                            type: string
                        type: object
                      seccompProfile:
                        properties:
                          localhostProfile:
                            type: string
                          type:
                            type: string
                        type: object
                      supplementalGroups:
                        items:
                          type: integer
                          format: int64
                        type: array
                      supplementalGroupsPolicy:
                        type: string
                      sysctls:
                        items:
                          properties:
                            name:
                              type: string
                            value:
                              type: string
                          type: object
                        type: array
                      windowsOptions:
                        properties:
                          gmsaCredentialSpec:
                            type: string
                          gmsaCredentialSpecName:
                            type: string
                          hostProcess:
                            type: boolean
                          runAsUserName:
                            type: string
                        type: object
                    type: object
                  serviceAccountName:
                    description: "The service account, for workload identity."
                    type: string
                  tolerations:
                    description: As in a pod.
                    items:
                      properties:
                        effect:
                          type: string
                        key:
                          type: string
                        operator:
                          type: string
                        tolerationSeconds:
                          type: integer
                          format: int64
                        value:
                          type: string
                      type: object
                    type: array
                type: object
              policySchedule:
                default: 0 * * * *
                description: When objects that are due are moved or expired.
                maxLength: 200
                type: string
                x-kubernetes-validations:
                - message: "must be five cron fields, such as '0 6 * * 2'"
                  rule: "self.matches('^[0-9A-Za-z*/,-]+( [0-9A-Za-z*/,-]+){4}$')"
              previousKeySecretRef:
                description: "A Secret with the old master key, while the key is being rotated. The new key is in keySecretRef, which is generated if it is missing. Both keys work until you remove this field."
                properties:
                  name:
                    description: "Its name, in the same namespace."
                    maxLength: 253
                    pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                    type: string
                required:
                - name
                type: object
              reclaimPolicy:
                default: Retain
                description: "With Delete, deleting this resource deletes the volumes, and a generated key unless a unit or a replica needs it."
                enum:
                - Delete
                - Retain
                type: string
              replication:
                description: A bucket that holds a replica of the whole appliance. An appliance that finds its volume empty recovers from it.
                properties:
                  azure:
                    description: A container in Azure Blob Storage.
                    properties:
                      account:
                        description: The storage account.
                        maxLength: 24
                        pattern: "^[a-z0-9]{3,24}$"
                        type: string
                      container:
                        description: It must exist.
                        maxLength: 63
                        minLength: 3
                        pattern: "^[A-Za-z0-9_.-]+$"
                        type: string
                      endpoint:
                        description: "For another cloud than the public one, or an emulator."
                        maxLength: 512
                        type: string
                        x-kubernetes-validations:
                        - message: must be an http:// or https:// URL without a login or a query
                          rule: "self.matches('^https?://[^@?#\\\\s/]+(/[^@?#\\\\s]*)?$')"
                      prefix:
                        description: "A folder that nothing else uses. Default: the bucket's root."
                        maxLength: 500
                        pattern: "^([A-Za-z0-9_=.-]*[A-Za-z0-9_=-](/|$))*$"
                        type: string
                      storageClass:
                        description: "For data containers: Hot, Cool or Cold."
                        maxLength: 32
                        pattern: ^(Hot|Cool|Cold)$
                        type: string
                    required:
                    - account
                    - container
                    type: object
                  bandwidth:
                    description: The most that it transfers in a second.
                    maxLength: 16
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a number with a unit from Ki to Ti, such as 500Gi"
                      rule: "self.matches('^[0-9]{1,6}([.][0-9]{1,3})?([kMGT]|[KMGT]i)$')"
                  credentialsSecretRef:
                    description: "A Secret with the provider's variables. Default: the pod's workload identity."
                    properties:
                      name:
                        description: "Its name, in the same namespace."
                        maxLength: 253
                        pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                        type: string
                    required:
                    - name
                    type: object
                  drillSchedule:
                    description: "When a recovery from the replica is rehearsed. Default: never."
                    maxLength: 200
                    type: string
                    x-kubernetes-validations:
                    - message: "must be five cron fields, such as '0 6 * * 2'"
                      rule: "self.matches('^[0-9A-Za-z*/,-]+( [0-9A-Za-z*/,-]+){4}$')"
                  gcs:
                    description: A bucket in Google Cloud Storage.
                    properties:
                      bucket:
                        description: It must exist.
                        maxLength: 255
                        minLength: 3
                        pattern: "^[A-Za-z0-9_.-]+$"
                        type: string
                      endpoint:
                        description: "For a private endpoint, or an emulator."
                        maxLength: 512
                        type: string
                        x-kubernetes-validations:
                        - message: must be an http:// or https:// URL without a login or a query
                          rule: "self.matches('^https?://[^@?#\\\\s/]+(/[^@?#\\\\s]*)?$')"
                      prefix:
                        description: "A folder that nothing else uses. Default: the bucket's root."
                        maxLength: 500
                        pattern: "^([A-Za-z0-9_=.-]*[A-Za-z0-9_=-](/|$))*$"
                        type: string
                      storageClass:
                        description: "For data containers: STANDARD, NEARLINE or COLDLINE."
                        maxLength: 32
                        pattern: ^(STANDARD|NEARLINE|COLDLINE)$
                        type: string
                    required:
                    - bucket
                    type: object
                  mode:
                    default: Async
                    description: "Async or Sync. With Sync, a write is acknowledged only once the replica has it."
                    pattern: ^(Async|Sync)$
                    type: string
                  recover:
                    default: false
                    description: Lets an appliance with an empty volume take over a replica that was written under another name or namespace. It recovers its own replica even without this.
                    type: boolean
                  s3:
                    description: A bucket in S3 or a compatible store.
                    properties:
                      bucket:
                        description: It must exist.
                        maxLength: 255
                        minLength: 3
                        pattern: "^[A-Za-z0-9_.-]+$"
                        type: string
                      endpoint:
                        description: For a compatible store.
                        maxLength: 512
                        type: string
                        x-kubernetes-validations:
                        - message: must be an http:// or https:// URL without a login or a query
                          rule: "self.matches('^https?://[^@?#\\\\s/]+(/[^@?#\\\\s]*)?$')"
                      prefix:
                        description: "A folder that nothing else uses. Default: the bucket's root."
                        maxLength: 500
                        pattern: "^([A-Za-z0-9_=.-]*[A-Za-z0-9_=-](/|$))*$"
                        type: string
                      region:
                        description: The bucket's region.
                        maxLength: 63
                        pattern: "^[A-Za-z0-9_.-]+$"
                        type: string
                      storageClass:
                        description: "For data containers: STANDARD, STANDARD_IA, ONEZONE_IA, INTELLIGENT_TIERING or GLACIER_IR."
                        maxLength: 32
                        pattern: ^(STANDARD|STANDARD_IA|ONEZONE_IA|INTELLIGENT_TIERING|GLACIER_IR)$
                        type: string
                    required:
                    - bucket
                    type: object
                    x-kubernetes-validations:
                    - message: a region or an endpoint must be set
                      rule: has(self.region) || has(self.endpoint)
                type: object
                x-kubernetes-validations:
                - message: "exactly one of s3, azure and gcs must be set"
                  rule: "[has(self.s3), has(self.azure), has(self.gcs)].exists_one(given, given)"
              resources:
                description: "As in a container. Default: 250m and 1Gi, with a limit of 2Gi."
                properties:
                  claims:
                    items:
                      properties:
                        name:
                          type: string
                        request:
                          type: string
                      type: object
                    type: array
                  limits:
                    additionalProperties:
                      anyOf:
                      - type: integer
                      - type: string
                      x-kubernetes-int-or-string: true
                      pattern: "^[0-9]{1,18}(\\.[0-9]{1,9})?([KMGTPE]i|[numkMGTPE]|[eE][0-9]{1,2})?$"
                    type: object
                  requests:
                    additionalProperties:
                      anyOf:
                      - type: integer
                      - type: string
                      x-kubernetes-int-or-string: true
                      pattern: "^[0-9]{1,18}(\\.[0-9]{1,9})?([KMGTPE]i|[numkMGTPE]|[eE][0-9]{1,2})?$"
                    type: object
                type: object
              service:
                default: {}
                description: The Service of the endpoint.
                properties:
                  annotations:
                    additionalProperties:
                      type: string
                    description: For a load balancer.
                    type: object
                  type:
                    default: ClusterIP
                    description: "ClusterIP, NodePort or LoadBalancer."
                    pattern: ^(ClusterIP|NodePort|LoadBalancer)$
                    type: string
                type: object
              shards:
                default: 1
                description: How many stores the buckets are spread over. Each deduplicates by itself. More than one needs Sync replication. It can only grow.
                maximum: 256.0
                minimum: 1.0
                type: integer
                x-kubernetes-validations:
                - message: "shards can be added, but not removed"
                  rule: self >= oldSelf
                format: int32
              storage:
                description: "Each pod's volume, for the active tier and the units' local metadata."
                properties:
                  size:
                    description: "It can grow, if its storage class allows."
                    maxLength: 16
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a number with a unit from Ki to Ti, such as 500Gi"
                      rule: "self.matches('^[0-9]{1,6}([.][0-9]{1,3})?([kMGT]|[KMGT]i)$')"
                    - message: must be at least 1Gi
                      rule: '!isQuantity(self) || !quantity(self).isLessThan(quantity(''1Gi''))'
                    - message: a volume cannot shrink
                      rule: '!isQuantity(self) || !quantity(self).isLessThan(quantity(oldSelf))'
                  storageClassName:
                    description: "Default: the cluster's. It cannot be changed."
                    maxLength: 253
                    type: string
                required:
                - size
                type: object
                x-kubernetes-validations:
                - message: storageClassName cannot be changed
                  rule: has(self.storageClassName) == has(oldSelf.storageClassName) && (!has(self.storageClassName) || self.storageClassName == oldSelf.storageClassName)
              timeZone:
                default: UTC
                description: "The time zone of all schedules, the units' too."
                maxLength: 64
                type: string
              tls:
                description: "If true, the endpoint speaks HTTPS with a certificate that is generated into NAME-tls. Each client's Secret then has it as ca.crt. Default: plain HTTP."
                type: boolean
              tlsSecretRef:
                description: "A Secret with your own tls.crt and tls.key. The endpoint then speaks HTTPS with those, whatever tls says."
                properties:
                  name:
                    description: "Its name, in the same namespace."
                    maxLength: 253
                    pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                    type: string
                required:
                - name
                type: object
            required:
            - storage
            type: object
            x-kubernetes-validations:
            - message: "more than one instance or shard needs replication with mode: Sync"
              rule: self.instances == 1 && self.shards == 1 || has(self.replication) && self.replication.mode == 'Sync'
            - message: previousKeySecretRef needs a keySecretRef that names another Secret
              rule: '!has(self.previousKeySecretRef) || has(self.keySecretRef) && self.keySecretRef.name != self.previousKeySecretRef.name'
          status:
            properties:
              capacity:
                description: The size of the volume.
                type: string
              conditions:
                description: "Serving, Configured, VolumeSized, Intact, Replicated (with a replica) and PodsReady (with several instances or shards); and Ready, which needs the first two."
                items:
                  properties:
                    lastTransitionTime:
                      type: string
                    message:
                      type: string
                    observedGeneration:
                      type: integer
                      format: int64
                    reason:
                      type: string
                    status:
                      type: string
                    type:
                      type: string
                  type: object
                  required:
                  - type
                type: array
                x-kubernetes-list-type: map
                x-kubernetes-list-map-keys:
                - type
              endpoint:
                description: "The S3 endpoint, inside the cluster."
                type: string
              instances:
                description: "How many instances exist, ready or not."
                type: integer
                format: int32
                minimum: -2147483648
                maximum: 2147483647
              lastClean:
                description: The last clean of the active tier.
                properties:
                  bytes:
                    description: "For a move, the bytes uploaded. For a clean, the bytes freed."
                    type: integer
                    format: int64
                  message:
                    description: "The failure, or the first warning."
                    type: string
                  succeeded:
                    description: Whether it did its work.
                    type: boolean
                  time:
                    description: When it ended.
                    type: string
                type: object
              observedGeneration:
                description: The generation of the spec that the conditions describe.
                type: integer
                format: int64
              replication:
                description: "The replica's lag, and the data that exists on one disk only."
                properties:
                  lagBytes:
                    description: The size of the containers that it lacks.
                    type: integer
                    format: int64
                  lagSeconds:
                    description: The age of the oldest change that the replica lacks.
                    type: integer
                    format: int64
                  lastDrill:
                    description: The last drill.
                    properties:
                      bytes:
                        description: "For a move, the bytes uploaded. For a clean, the bytes freed."
                        type: integer
                        format: int64
                      message:
                        description: "The failure, or the first warning."
                        type: string
                      succeeded:
                        description: Whether it did its work.
                        type: boolean
                      time:
                        description: When it ended.
                        type: string
                    type: object
                  oneDiskBytes:
                    description: The stored bytes that would be lost with the volume.
                    type: integer
                    format: int64
                  returningBytes:
                    description: The data that a recovered appliance has yet to fetch.
                    type: integer
                    format: int64
                type: object
              running:
                description: The kinds of job that are open for the active tier.
                items:
                  type: string
                type: array
              selector:
                description: Selects their pods.
                type: string
              shards:
                description: Who owns and follows each shard. Absent with one instance and one shard.
                items:
                  properties:
                    followers:
                      description: The pods that keep up with it.
                      items:
                        properties:
                          lagSeconds:
                            description: How long ago it last had them all.
                            type: integer
                            format: int64
                          lagTransactions:
                            description: How many of the owner's transactions it lacks.
                            type: integer
                            format: int64
                          pod:
                            description: The follower's pod.
                            type: string
                          ready:
                            description: Whether it could take the shard over in seconds.
                            type: boolean
                        type: object
                      type: array
                    home:
                      description: The pod that owns it when all is well.
                      type: string
                    number:
                      description: "The shard's number, from 0."
                      type: integer
                      format: int32
                      minimum: -2147483648
                      maximum: 2147483647
                    owner:
                      description: "The pod that owns it, or is about to."
                      type: string
                    reason:
                      description: Why it went to its owner.
                      type: string
                    serving:
                      description: Whether the owner answers requests for it.
                      type: boolean
                    since:
                      description: When it went to its owner.
                      type: string
                    term:
                      description: Rises with each change of owner.
                      type: integer
                      format: int64
                  type: object
                type: array
              space:
                description: The active tier.
                properties:
                  deadBytes:
                    description: "The part of that which no object needs, and a clean can free."
                    type: integer
                    format: int64
                  dedupFactor:
                    description: "Logical bytes for each byte that is left after deduplication, before compression."
                    type: string
                  logicalBytes:
                    description: The sum of their sizes.
                    type: integer
                    format: int64
                  objects:
                    description: How many objects it holds.
                    type: integer
                    format: int64
                  stored:
                    description: "storedBytes, rounded for reading."
                    type: string
                  storedBytes:
                    description: "What its containers take, without the index."
                    type: integer
                    format: int64
                  strandedBytes:
                    description: "Further dead bytes, which share a region with live ones."
                    type: integer
                    format: int64
                type: object
            type: object
        type: object
        description: An S3 endpoint that deduplicates backups onto a volume.
        required:
        - spec
        x-kubernetes-validations:
        - rule: '!has(oldSelf.spec.replication) || self.spec.instances == 1 && self.spec.shards == 1 && oldSelf.spec.instances == 1 && (!has(oldSelf.status) || !has(oldSelf.status.shards)) || has(self.spec.replication) && (!has(oldSelf.spec.replication.s3) || has(self.spec.replication.s3) && self.spec.replication.s3 == oldSelf.spec.replication.s3) && (!has(oldSelf.spec.replication.azure) || has(self.spec.replication.azure) && self.spec.replication.azure == oldSelf.spec.replication.azure) && (!has(oldSelf.spec.replication.gcs) || has(self.spec.replication.gcs) && self.spec.replication.gcs == oldSelf.spec.replication.gcs)'
          message: the replica cannot be moved or removed while there are several instances or shards
        - rule: "(!has(oldSelf.status) || !has(oldSelf.status.shards)) || !has(oldSelf.spec.replication) || !has(self.spec.replication) || self.spec.replication.mode in ['Sync', oldSelf.spec.replication.mode]"
          message: "replication must stay Sync while there are several instances or shards; after scaling down, wait until status.shards is gone"
    served: true
    storage: true
    subresources:
      scale:
        labelSelectorPath: .status.selector
        specReplicasPath: .spec.instances
        statusReplicasPath: .status.instances
      status: {}
