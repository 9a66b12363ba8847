# Generated from crds/src/main by: bin/test -pl crds -Dupdate
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: cloudunits.tiersift.io
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: tiersift.io
  names:
    kind: CloudUnit
    categories:
    - tiersift
    plural: cloudunits
    shortNames:
    - cu
    singular: cloudunit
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
    - jsonPath: .spec.applianceRef.name
      name: Appliance
      priority: 0
      type: string
    - jsonPath: .status.space.stored
      name: Stored
      priority: 0
      type: string
    - jsonPath: .status.readyReplicas
      name: Workers
      priority: 0
      type: integer
    - jsonPath: .status.lastMove.time
      name: Moved
      priority: 0
      type: date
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
              applianceRef:
                description: The DedupAppliance that the unit belongs to. It cannot be changed.
                properties:
                  name:
                    description: "Its name, in the same namespace."
                    maxLength: 253
                    pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                    type: string
                required:
                - name
                type: object
                x-kubernetes-validations:
                - message: a unit cannot go to another appliance
                  rule: self == oldSelf
              azure:
                description: A container in Azure Blob Storage. It can change to another address of the same unit.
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
              credentialsSecretRef:
                description: "A Secret with the provider's variables. Default: the pods' workload identity."
                properties:
                  name:
                    description: "Its name, in the same namespace."
                    maxLength: 253
                    pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                    type: string
                required:
                - name
                type: object
              gc:
                default: {}
                description: Its cleans and workers.
                properties:
                  chunkLevel:
                    default: Never
                    description: "Who splits regions in which dead chunks are stranded: nobody, the appliance, or workers that get those regions' keys."
                    enum:
                    - Cloud
                    - Never
                    - Wan
                    type: string
                  credentialsSecretRef:
                    description: "A Secret with the workers' own credentials, which need not allow deleting. Default: the unit's."
                    properties:
                      name:
                        description: "Its name, in the same namespace."
                        maxLength: 253
                        pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                        type: string
                    required:
                    - name
                    type: object
                  egressBudget:
                    description: "The most data that a clean downloads. Without it, a clean whose workers fail does not download their data to copy it itself."
                    maxLength: 16
                    type: string
                    x-kubernetes-validations:
                    - message: "must be a number with a unit from Ki to Ti, such as 500Gi"
                      rule: "self.matches('^[0-9]{1,6}([.][0-9]{1,3})?([kMGT]|[KMGT]i)$')"
                  endpoint:
                    description: Workers that run elsewhere. None are then run here.
                    maxLength: 512
                    type: string
                    x-kubernetes-validations:
                    - message: must be an http:// or https:// URL without a login or a query
                      rule: "self.matches('^https?://[^@?#\\\\s/]+(/[^@?#\\\\s]*)?$')"
                  image:
                    description: "Default: the operator's own release."
                    type: string
                  incrementalAfter:
                    default: never
                    description: "How soon an incremental clean follows removals, or never. Each such clean may spend the whole egress budget."
                    maxLength: 16
                    type: string
                    x-kubernetes-validations:
                    - message: "must be never, or a whole number with s, m, h or d, such as 10s"
                      rule: "self.matches('^(never|[0-9]{1,5}[smhd])$')"
                  onDemand:
                    default: false
                    description: Keeps the workers at zero between cleans.
                    type: boolean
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
                  region:
                    description: "Workers run only on nodes of this topology.kubernetes.io/region. Default: the bucket's region if the bucket is at AWS, and otherwise any."
                    maxLength: 63
                    pattern: "^[A-Za-z0-9]([A-Za-z0-9_.-]*[A-Za-z0-9])?$"
                    type: string
                  replicas:
                    default: 1
                    description: How many workers run. kubectl scale and autoscalers set this.
                    maximum: 256.0
                    minimum: 0.0
                    type: integer
                    format: int32
                  resources:
                    description: "As in a container. Default: 100m and 256Mi, with a limit of 256Mi."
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
                  schedule:
                    default: 0 3 * * 0
                    description: The schedule of the unit's full clean.
                    maxLength: 200
                    type: string
                    x-kubernetes-validations:
                    - message: "must be five cron fields, such as '0 6 * * 2'"
                      rule: "self.matches('^[0-9A-Za-z*/,-]+( [0-9A-Za-z*/,-]+){4}$')"
                  secretRef:
                    description: "A Secret with their `token`, and ca.crt if their CA is private. Default: NAME-workers, which is generated."
                    properties:
                      name:
                        description: "Its name, in the same namespace."
                        maxLength: 253
                        pattern: "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$"
                        type: string
                    required:
                    - name
                    type: object
                type: object
                x-kubernetes-validations:
                - message: onDemand cannot start workers that are at an endpoint
                  rule: '!has(self.endpoint) || !self.onDemand'
                - message: secretRef is only for workers at an endpoint
                  rule: has(self.endpoint) || !has(self.secretRef)
                - message: "chunkLevel Cloud sends keys to workers, so their endpoint must be https://"
                  rule: '!has(self.endpoint) || self.chunkLevel != ''Cloud'' || self.endpoint.startsWith(''https:'')'
              gcs:
                description: A bucket in Google Cloud Storage. It can change to another address of the same unit.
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
              options:
                additionalProperties:
                  type: string
                default: {}
                description: "The unit URL's container-size, compression, stands-for, minimum-days and price- options."
                maxProperties: 10
                type: object
                x-kubernetes-validations:
                - message: "the options are container-size, compression, stands-for, price-storage, price-put, price-get, price-retrieval, price-egress, price-copy and minimum-days"
                  rule: "self.all(name, name in ['container-size', 'compression', 'stands-for', 'price-storage', 'price-put', 'price-get', 'price-retrieval', 'price-egress', 'price-copy', 'minimum-days'])"
              policies:
                default: []
                description: "What moves to the unit, and when."
                items:
                  properties:
                    bandwidth:
                      description: The most that it uploads in a second.
                      maxLength: 16
                      type: string
                      x-kubernetes-validations:
                      - message: "must be a number with a unit from Ki to Ti, such as 500Gi"
                        rule: "self.matches('^[0-9]{1,6}([.][0-9]{1,3})?([kMGT]|[KMGT]i)$')"
                    olderThan:
                      description: Objects move when they reach this age.
                      maxLength: 8
                      type: string
                      x-kubernetes-validations:
                      - message: "must be a whole number with s, m, h or d, such as 14d"
                        rule: "self.matches('^[0-9]{1,5}[smhd]$')"
                    prefix:
                      description: "The start of bucket/key, such as postgres/. Empty for all objects."
                      maxLength: 1088
                      type: string
                    youngerThan:
                      description: Objects that are older than this do not move.
                      maxLength: 8
                      type: string
                      x-kubernetes-validations:
                      - message: "must be a whole number with s, m, h or d, such as 14d"
                        rule: "self.matches('^[0-9]{1,5}[smhd]$')"
                  required:
                  - olderThan
                  - prefix
                  type: object
                  x-kubernetes-validations:
                  - message: youngerThan must be more than olderThan
                    rule: "!has(self.youngerThan) || duration(self.youngerThan.replace('d', 'h')).getSeconds() * (self.youngerThan.endsWith('d') ? 24 : 1) > duration(self.olderThan.replace('d', 'h')).getSeconds() * (self.olderThan.endsWith('d') ? 24 : 1)"
                maxItems: 16
                type: array
              reclaimPolicy:
                default: Retain
                description: "With Delete, deleting this resource removes the unit's objects from the appliance and the bucket."
                enum:
                - Delete
                - Retain
                type: string
              recover:
                default: false
                description: "Takes over the unit that is already in the bucket, unless the appliance has it. That needs the unit's master key, and shuts its former owner out."
                type: boolean
              s3:
                description: A bucket in S3 or a compatible store. It can change to another address of the same unit.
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
            required:
            - applianceRef
            type: object
            x-kubernetes-validations:
            - message: "exactly one of s3, azure and gcs must be set"
              rule: "[has(self.s3), has(self.azure), has(self.gcs)].exists_one(given, given)"
          status:
            properties:
              conditions:
                description: "Connected, Configured and WorkersReady; and Ready, which needs all three."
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
              egressAvoidedBytes:
                description: "What all its cleans would have downloaded, had they not copied inside the cloud."
                type: integer
                format: int64
              lastClean:
                description: Its last clean.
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
              lastMove:
                description: The last move to the unit.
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
              readyReplicas:
                description: How many of them reach the bucket.
                type: integer
                format: int32
                minimum: -2147483648
                maximum: 2147483647
              replicas:
                description: How many workers there are.
                type: integer
                format: int32
                minimum: -2147483648
                maximum: 2147483647
              running:
                description: The kinds of job that are open for it.
                items:
                  type: string
                type: array
              selector:
                description: Selects their pods.
                type: string
              space:
                description: What the bucket holds.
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
              url:
                description: "The unit's URL, as the command and the workers' chart take it."
                type: string
            type: object
        type: object
        description: "A bucket that an appliance's old backups move to, and the workers that clean it."
        required:
        - spec
        x-kubernetes-validations:
        - rule: self.metadata.name != 'active'
          message: "a unit cannot be called active, which is the appliance's own tier"
    served: true
    storage: true
    subresources:
      scale:
        labelSelectorPath: .status.selector
        specReplicasPath: .spec.gc.replicas
        statusReplicasPath: .status.replicas
      status: {}
