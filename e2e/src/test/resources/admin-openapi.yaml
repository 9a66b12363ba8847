---
openapi: 3.1.0
info:
  title: Tiersift admin API
  version: "1"
  description: "Each PUT and DELETE of a setting may be repeated. A field that is\
    \ null is left out. Paths with x-internal are for the tiersift command of the\
    \ same release, and may change."
servers:
- url: /_/v1
security:
- root: []
paths:
  /content:
    x-internal: true
    put:
      summary: Store an object from frames (an i32 length and its bytes) that end
        in an empty one and the CRC32C. A negative length marks a range of a stored
        object.
      parameters:
      - name: name
        in: query
        schema:
          type: string
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PutReport"
        default:
          $ref: "#/components/responses/Problem"
    get:
      summary: "Read an object as frames, each followed by the CRC32C of all lengths\
        \ and bytes so far. They hold the Object, its bytes, nothing, and a report.\
        \ A negative length is that of a Problem."
      parameters:
      - name: name
        in: query
        schema:
          type: string
      - name: offset
        in: query
        schema:
          type: integer
      - name: length
        in: query
        schema:
          type: integer
      responses:
        "200":
          description: Done
          content:
            application/octet-stream: {}
        default:
          $ref: "#/components/responses/Problem"
  /outline:
    x-internal: true
    get:
      summary: "Where one lane lies in an object from an offset on, in the command's\
        \ own binary form"
      parameters:
      - name: name
        in: query
        schema:
          type: string
      - name: lane
        in: query
        schema:
          enum:
          - data
          - headers
      - name: offset
        in: query
        schema:
          type: integer
      - name: limit
        in: query
        schema:
          type: integer
      responses:
        "200":
          description: Done
          content:
            application/gzip: {}
        default:
          $ref: "#/components/responses/Problem"
  /offers/{name}/batches:
    x-internal: true
    parameters:
    - name: name
      in: path
      required: true
      schema:
        type: string
    post:
      summary: Offer the next batch of fingerprints
      parameters:
      - name: number
        in: query
        schema:
          type: integer
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses:
        "200":
          description: Done
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Wanted"
        default:
          $ref: "#/components/responses/Problem"
  /offers/{name}/packs:
    x-internal: true
    parameters:
    - name: name
      in: path
      required: true
      schema:
        type: string
    post:
      summary: Send chunks of the current batch
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses:
        "200":
          description: Done
        default:
          $ref: "#/components/responses/Problem"
  /buckets:
    get:
      summary: List the buckets that the access key is for
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/BucketSummary"
        default:
          $ref: "#/components/responses/Problem"
  /buckets/{name}:
    put:
      summary: "Create a bucket, set its versioning and its limits, and lengthen its\
        \ retention lock or its protection"
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/BucketSpec"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Warnings"
        default:
          $ref: "#/components/responses/Problem"
    get:
      summary: Describe a bucket
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/BucketSummary"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Remove an empty bucket
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /concerns:
    get:
      summary: "List what is wrong, what needs a look, and what would save money"
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/Concern"
        default:
          $ref: "#/components/responses/Problem"
  /copy:
    post:
      summary: Give an object a second name
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Copy"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ObjectInfo"
        default:
          $ref: "#/components/responses/Problem"
  /credentials:
    get:
      summary: List the URLs that have credentials
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: object
                additionalProperties:
                  type: string
        default:
          $ref: "#/components/responses/Problem"
  /credentials/{name}:
    put:
      summary: Set the variables with which a unit is reached
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Credentials"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Remove credentials
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /estimate:
    post:
      summary: Say what removing or moving objects would free
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Selection"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Estimate"
        default:
          $ref: "#/components/responses/Problem"
  /expiry-hold:
    delete:
      summary: Let policies expire objects after a start with TIERSIFT_HOLD_EXPIRY
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /integrity:
    get:
      summary: The damage that the appliance knows of. It reads no container.
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Integrity"
        default:
          $ref: "#/components/responses/Problem"
  /jobs:
    post:
      summary: Start a job
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Task"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        default:
          $ref: "#/components/responses/Problem"
    get:
      summary: List open and ended jobs from the newest
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/Job"
        default:
          $ref: "#/components/responses/Problem"
  /jobs/{name}:
    delete:
      summary: Cancel a job
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        default:
          $ref: "#/components/responses/Problem"
    get:
      summary: Describe a job after waiting up to 30 s for its end
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: waitMillis
        in: query
        schema:
          type: integer
          format: int64
          default: 0
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        default:
          $ref: "#/components/responses/Problem"
  /keys:
    get:
      summary: List the limited access keys without their secrets
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: object
                additionalProperties:
                  $ref: "#/components/schemas/Rights"
        default:
          $ref: "#/components/responses/Problem"
  /keys/{name}:
    put:
      summary: Set an access key
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Grant"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Warnings"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Remove an access key
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /keys/{name}/rights:
    put:
      summary: "Change what an access key may do, and keep its secret"
      x-internal: true
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Rights"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Warnings"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /master-key:
    get:
      summary: Export the master key over TLS or loopback
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MasterKeyText"
        default:
          $ref: "#/components/responses/Problem"
  /master-key/adopted/{name}:
    put:
      summary: Seal the store and all heads under the key file that has this digest
      x-internal: true
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /master-key/rotate:
    post:
      summary: Replace the master key
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Rotation"
        default:
          $ref: "#/components/responses/Problem"
  /object:
    get:
      summary: Describe an object
      parameters:
      - name: name
        in: query
        schema:
          type: string
          default: ""
      - name: version
        in: query
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ObjectInfo"
        default:
          $ref: "#/components/responses/Problem"
  /objects:
    get:
      summary: List up to 1000 objects
      parameters:
      - name: after
        in: query
        schema:
          type: string
          default: ""
      - name: limit
        in: query
        schema:
          type: integer
          format: int64
          default: 1000
      - name: prefix
        in: query
        schema:
          type: string
          default: ""
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/ObjectInfo"
        default:
          $ref: "#/components/responses/Problem"
  /offers:
    post:
      summary: Start an object that its source chunks
      x-internal: true
      parameters:
      - name: name
        in: query
        schema:
          type: string
          default: ""
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/OfferTerms"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /offers/{name}:
    put:
      summary: Renew an offer
      x-internal: true
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Abort an offer
      x-internal: true
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /offers/{name}/commit:
    post:
      summary: Name the object
      x-internal: true
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: batches
        in: query
        schema:
          type: integer
          format: int64
          default: 0
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PutReport"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /policies:
    get:
      summary: List the policies
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: object
                additionalProperties:
                  $ref: "#/components/schemas/PolicySpec"
        default:
          $ref: "#/components/responses/Problem"
  /policies/{name}:
    put:
      summary: Set a policy
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/PolicySpec"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Warnings"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Remove a policy
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /remove:
    post:
      summary: Remove all of these objects or none
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Selection"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /remove-unchanged:
    post:
      summary: "Remove each of these objects that is still as it was listed, and not\
        \ locked"
      x-internal: true
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Listed"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Stayed"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /replication:
    get:
      summary: How far the replica has got. It asks no bucket.
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ReplicationStatus"
        default:
          $ref: "#/components/responses/Problem"
    put:
      summary: "Replicate the store to an empty prefix, or change how"
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ReplicaSpec"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ReplicationStatus"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Stop replicating. What is in the replica stays there.
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /schedules:
    get:
      summary: List the schedules
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: object
                additionalProperties:
                  $ref: "#/components/schemas/Schedule"
        default:
          $ref: "#/components/responses/Problem"
  /schedules/{name}:
    put:
      summary: Set a schedule
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Schedule"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Warnings"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Remove a schedule
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /shards:
    get:
      summary: Which pod owns and follows each shard
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ShardsStatus"
        default:
          $ref: "#/components/responses/Problem"
  /share:
    get:
      summary: The jobs' share of the time
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Share"
        default:
          $ref: "#/components/responses/Problem"
    put:
      summary: Set the share
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Share"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /sources/{name}:
    put:
      summary: Note the object with a folder's newest backup
      x-internal: true
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/LatestBackup"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
    get:
      summary: "The object with a folder's newest backup, if one was noted"
      x-internal: true
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: bucket
        in: query
        schema:
          type: string
          default: ""
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/LatestBackup"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /space:
    get:
      summary: Account for the bytes of each tier by a mark
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/TierSpace"
        default:
          $ref: "#/components/responses/Problem"
  /status:
    get:
      summary: How the appliance is
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Status"
        default:
          $ref: "#/components/responses/Problem"
  /tiers/{name}:
    get:
      summary: Say at once how a tier is
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/TierState"
        default:
          $ref: "#/components/responses/Problem"
  /triggers:
    get:
      summary: List the stamps
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: object
                additionalProperties:
                  type: string
        default:
          $ref: "#/components/responses/Problem"
  /triggers/{name}:
    put:
      summary: Start a job if the stamp is new
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Trigger"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Forget a stamp and cancel its jobs
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /units:
    get:
      summary: List the units
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/UnitInfo"
        default:
          $ref: "#/components/responses/Problem"
  /units/{name}:
    put:
      summary: Add a unit. With new=true one that exists is an error.
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: new
        in: query
        schema:
          type: boolean
          default: false
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/UnitSpec"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ProbeReport"
        default:
          $ref: "#/components/responses/Problem"
    get:
      summary: Describe a unit
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/UnitInfo"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Remove a unit that holds no object
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Warnings"
        default:
          $ref: "#/components/responses/Problem"
  /units/{name}/connection:
    get:
      summary: Fail unless a unit's bucket answers and is this store's
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /units/{name}/url:
    put:
      summary: "Change a unit's address, class or prices, if the URL holds the same\
        \ unit"
      parameters:
      - name: name
        in: path
        required: true
        schema:
          type: string
      - name: dryRun
        in: query
        schema:
          type: boolean
          default: false
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/UnitSpec"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ProbeReport"
        default:
          $ref: "#/components/responses/Problem"
  /versions:
    get:
      summary: List up to 1000 versions and delete markers
      parameters:
      - name: after
        in: query
        schema:
          type: string
          default: ""
      - name: afterVersion
        in: query
        schema:
          type: string
      - name: prefix
        in: query
        schema:
          type: string
          default: ""
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/VersionInfo"
        default:
          $ref: "#/components/responses/Problem"
  /versions/estimate:
    post:
      summary: Say what removing or moving the old versions of objects would free
      x-internal: true
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Selection"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Estimate"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /versions/remove:
    post:
      summary: "Remove all of these versions for good, or none"
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/VersionNames"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /versions/space:
    get:
      summary: Measure the old versions of each tier
      x-internal: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/OldVersionSpace"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
  /versions/undelete:
    post:
      summary: "Bring back deleted objects or old versions, all or none"
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/VersionNames"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/ObjectInfo"
        default:
          $ref: "#/components/responses/Problem"
  /webhook:
    put:
      summary: Have concerns posted to a URL when they begin and end
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Webhook"
        required: true
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
    get:
      summary: "Name the webhook's host, and say whether the last post failed"
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/WebhookState"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      summary: Remove the webhook
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /webhook/test:
    post:
      summary: "Post a test message, and fail unless the webhook takes it"
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
  /writable:
    get:
      summary: Fail if an object could not be stored under this name now
      x-internal: true
      parameters:
      - name: name
        in: query
        schema:
          type: string
          default: ""
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Done"
        default:
          $ref: "#/components/responses/Problem"
    x-internal: true
components:
  securitySchemes:
    root:
      type: apiKey
      in: header
      name: Authorization
      description: "AWS Signature Version 4 for the service s3, by the root credentials"
  responses:
    Problem:
      description: Failed
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Problem"
  schemas:
    Problem:
      type: object
      properties:
        kind:
          $ref: "#/components/schemas/Kind"
          type: string
          examples:
          - INVALID
          - NOT_FOUND
          - CONFLICT
          - CONDITION_FAILED
          - BUSY
          - WRONG_KEY
          - DAMAGED
          - TOO_OLD
          - TOO_NEW
          - FULL
          - DENIED
          - LOCKED
          - ARCHIVED
          - UNAVAILABLE
          - STOPPED
          description: Later releases may add more.
        message:
          type: string
    Wanted:
      type: object
      properties:
        chunks:
          type: string
          contentEncoding: base64
    BucketSpace:
      type: object
      properties:
        measured:
          $ref: "#/components/schemas/Instant"
        logicalBytes:
          type: integer
          format: int64
        uniqueBytes:
          type: integer
          format: int64
        storedBytes:
          type: integer
          format: int64
    BucketSpec:
      type: object
      properties:
        retentionLock:
          $ref: "#/components/schemas/Duration"
        versioning:
          $ref: "#/components/schemas/Versioning"
        protect:
          $ref: "#/components/schemas/Duration"
          type: string
          description: "How long whatever is overwritten or deleted stays. It can\
            \ only be lengthened, and enables versioning."
        quotaBytes:
          type: integer
          format: int64
          description: "The most logical bytes, with old versions. 0 ends the quota."
        expectEvery:
          $ref: "#/components/schemas/Duration"
          type: string
          description: How often a backup should arrive. Zero ends the expectation.
    BucketSummary:
      type: object
      properties:
        name:
          type: string
        created:
          $ref: "#/components/schemas/Instant"
        retentionLock:
          $ref: "#/components/schemas/Duration"
        versioning:
          $ref: "#/components/schemas/Versioning"
        protect:
          $ref: "#/components/schemas/Duration"
        objectLock:
          type: boolean
        unfinishedClone:
          type: boolean
        objects:
          type: integer
          format: int64
        logicalBytes:
          type: integer
          format: int64
        oldVersions:
          type: integer
          format: int64
        oldLogicalBytes:
          type: integer
          format: int64
        deleteMarkers:
          type: integer
          format: int64
        historyFrom:
          $ref: "#/components/schemas/Instant"
        lastWrite:
          $ref: "#/components/schemas/Instant"
        quotaBytes:
          type: integer
          format: int64
        expectEvery:
          $ref: "#/components/schemas/Duration"
        overdueAt:
          $ref: "#/components/schemas/Instant"
        space:
          $ref: "#/components/schemas/BucketSpace"
    CheckTask:
      type: object
      properties:
        readData:
          type: boolean
        repair:
          type: boolean
        unit:
          type: string
          description: "The one unit to check, or active"
        samplePercent:
          type: number
          format: double
          description: Reads the data of this share of the containers
        egressBudgetBytes:
          type: integer
          format: int64
          description: For mending
        acceptLoss:
          type: boolean
          description: Takes a catalog that may be incomplete for complete
        kind:
          type: string
          enum:
          - check
    ChunkLevel:
      type: string
      enum:
      - NEVER
      - WAN
      - CLOUD
    CleanTask:
      type: object
      properties:
        unit:
          type: string
        all:
          type: boolean
        dryRun:
          type: boolean
        workers:
          type: array
          items:
            type: string
        chunkLevel:
          $ref: "#/components/schemas/ChunkLevel"
        egressBudgetBytes:
          type: integer
          format: int64
        payback:
          $ref: "#/components/schemas/Duration"
        awaitWorkers:
          $ref: "#/components/schemas/Duration"
        layout:
          $ref: "#/components/schemas/Layout"
        incremental:
          type: boolean
        kind:
          type: string
          enum:
          - clean
    CloneTask:
      type: object
      properties:
        from:
          type: string
        to:
          type: string
        asOf:
          $ref: "#/components/schemas/Instant"
        kind:
          type: string
          enum:
          - clone
    Concern:
      type: object
      properties:
        level:
          $ref: "#/components/schemas/ConcernLevel"
        topic:
          type: string
        subject:
          type: string
        message:
          type: string
    ConcernLevel:
      type: string
      enum:
      - RISK
      - WARNING
      - ADVICE
    Copy:
      type: object
      properties:
        from:
          type: string
        to:
          type: string
    Credentials:
      type: object
      properties:
        url:
          type: string
        variables:
          type: object
          writeOnly: true
          additionalProperties:
            type: string
    Damage:
      type: object
      properties:
        containers:
          type: integer
          format: int64
        objects:
          type: integer
          format: int64
    Done:
      type: object
    DrillTask:
      type: object
      properties:
        samplePercent:
          type: integer
          format: int32
          description: Downloads and verifies the data of this share of the containers
        kind:
          type: string
          enum:
          - drill
    Duration:
      type: string
      format: duration
      examples:
      - P1D
    Estimate:
      type: object
      properties:
        objects:
          type: integer
          format: int64
        logicalBytes:
          type: integer
          format: int64
        freedChunks:
          type: integer
          format: int64
        freedBytes:
          type: integer
          format: int64
        unitFreedBytes:
          type: integer
          format: int64
        uploadBytes:
          type: integer
          format: int64
        uploadDollars:
          type: number
          format: double
        monthlyDollars:
          type: number
          format: double
    FollowerStatus:
      type: object
      properties:
        pod:
          type: integer
          format: int32
        ready:
          type: boolean
        lagTransactions:
          type: integer
          format: int64
        lagSeconds:
          type: integer
          format: int64
        problem:
          type: string
    Grant:
      type: object
      properties:
        secret:
          type: string
          writeOnly: true
        buckets:
          type: array
          uniqueItems: true
          items:
            type: string
        permissions:
          type: array
          uniqueItems: true
          items:
            $ref: "#/components/schemas/Permission"
    Health:
      type: object
      properties:
        catalogComplete:
          type: boolean
        catalogProblems:
          type: array
          items:
            type: string
        damage:
          type: object
          additionalProperties:
            $ref: "#/components/schemas/Damage"
        containerProblems:
          type: array
          items:
            type: string
        damagedObjects:
          type: array
          items:
            type: string
        verifiedSince:
          $ref: "#/components/schemas/Instant"
    History:
      type: object
      properties:
        lastMove:
          $ref: "#/components/schemas/Outcome"
        lastClean:
          $ref: "#/components/schemas/Outcome"
        egressAvoidedBytes:
          type: integer
          format: int64
        lastCleanByHand:
          $ref: "#/components/schemas/Outcome"
    Instant:
      type: string
      format: date-time
      examples:
      - 2022-03-10T16:15:50Z
    Integrity:
      type: object
      properties:
        store:
          $ref: "#/components/schemas/Health"
          type: object
          description: "While catalogComplete is false, nothing is removed, overwritten\
            \ or cleaned. The damage is by tier, and each list has the first 100 of\
            \ each tier. Every container of the active tier was written or scrubbed\
            \ after verifiedSince."
        unreadableSettings:
          type: array
          items:
            type: string
    Job:
      type: object
      properties:
        id:
          type: string
        task:
          $ref: "#/components/schemas/Task"
        origin:
          type: string
        state:
          $ref: "#/components/schemas/State"
        starts:
          type: integer
          format: int32
        created:
          $ref: "#/components/schemas/Instant"
        finished:
          $ref: "#/components/schemas/Instant"
        progress:
          $ref: "#/components/schemas/Step"
        result:
          type: object
          description: "The components of the task's report in the Java API, which\
            \ is MoveReport, CleanReport, CheckReport or RecoveryReport. A drill gives\
            \ a CheckReport, and a replicate job what GET /replication does. Of a\
            \ purge or of policies, only warnings are promised."
        problem:
          $ref: "#/components/schemas/Problem"
    KeepNewest:
      type: object
      properties:
        last:
          type: integer
          format: int32
        daily:
          type: integer
          format: int32
        weekly:
          type: integer
          format: int32
        monthly:
          type: integer
          format: int32
    Kind:
      type: string
      enum:
      - INVALID
      - NOT_FOUND
      - CONFLICT
      - CONDITION_FAILED
      - BUSY
      - WRONG_KEY
      - DAMAGED
      - TOO_OLD
      - TOO_NEW
      - FULL
      - DENIED
      - LOCKED
      - ARCHIVED
      - UNAVAILABLE
      - STOPPED
    LatestBackup:
      type: object
      properties:
        name:
          type: string
        etag:
          type: string
    Layout:
      type: string
      enum:
      - OWNER
      - ARRIVAL
    Listed:
      type: object
      properties:
        objects:
          type: array
          items:
            $ref: "#/components/schemas/ObjectInfo"
    MasterKeyText:
      type: object
      properties:
        key:
          type: string
    MeasureTask:
      type: object
      properties:
        kind:
          type: string
          enum:
          - measure
    Method:
      type: string
      enum:
      - FILE
      - SEED
    MoveTask:
      type: object
      properties:
        names:
          type: array
          items:
            type: string
        unit:
          type: string
        method:
          $ref: "#/components/schemas/Method"
        bytesPerSecond:
          type: integer
          format: int64
        oldVersions:
          type: boolean
        kind:
          type: string
          enum:
          - move
    ObjectInfo:
      type: object
      properties:
        name:
          type: string
        sizeBytes:
          type: integer
          format: int64
        tier:
          type: string
        modified:
          $ref: "#/components/schemas/Instant"
        etag:
          type: string
    OfferTerms:
      type: object
      properties:
        id:
          type: string
        chunkBytes:
          type: integer
          format: int32
        epoch:
          $ref: "#/components/schemas/Duration"
    OldVersionSpace:
      type: object
      properties:
        tier:
          type: string
        versions:
          type: integer
          format: int64
        logicalBytes:
          type: integer
          format: int64
        exclusiveBytes:
          type: integer
          format: int64
    Outcome:
      type: object
      properties:
        finished:
          $ref: "#/components/schemas/Instant"
        succeeded:
          type: boolean
        bytes:
          type: integer
          format: int64
        message:
          type: string
    Permission:
      type: string
      enum:
      - READ
      - WRITE
      - DELETE
      - BYPASS
    PodState:
      type: string
      enum:
      - UP
      - LEAVING
      - DOWN
    PodStatus:
      type: object
      properties:
        number:
          type: integer
          format: int32
        name:
          type: string
        state:
          $ref: "#/components/schemas/PodState"
    PoliciesTask:
      type: object
      properties:
        kind:
          type: string
          enum:
          - policies
    PolicySpec:
      type: object
      properties:
        prefix:
          type: string
        olderThan:
          $ref: "#/components/schemas/Duration"
        youngerThan:
          $ref: "#/components/schemas/Duration"
        unit:
          type: string
        expire:
          type: boolean
        bytesPerSecond:
          type: integer
          format: int64
        keep:
          $ref: "#/components/schemas/KeepNewest"
    ProbeReport:
      type: object
      properties:
        unit:
          $ref: "#/components/schemas/UnitInfo"
        findings:
          type: array
          items:
            type: string
    PurgeTask:
      type: object
      properties:
        unit:
          type: string
        kind:
          type: string
          enum:
          - purge
    PutReport:
      type: object
      properties:
        object:
          $ref: "#/components/schemas/ObjectInfo"
        storedBytes:
          type: integer
          format: int64
    RecallTask:
      type: object
      properties:
        names:
          type: array
          items:
            type: string
        bytesPerSecond:
          type: integer
          format: int64
        oldVersions:
          type: boolean
        kind:
          type: string
          enum:
          - recall
    RecoverTask:
      type: object
      properties:
        url:
          type: string
        unit:
          type: string
        readOnly:
          type: boolean
        acceptDamage:
          type: boolean
        kind:
          type: string
          enum:
          - recover
    ReplicaSpec:
      type: object
      properties:
        url:
          type: string
        mode:
          $ref: "#/components/schemas/ReplicationMode"
          type: string
          description: "Default: ASYNC"
        bytesPerSecond:
          type: integer
          format: int64
          description: 0 for no limit
        ownerName:
          type: string
          description: What the replica calls its store. The operator sets it.
    ReplicateTask:
      type: object
      properties:
        kind:
          type: string
          enum:
          - replicate
    ReplicationMode:
      type: string
      enum:
      - ASYNC
      - SYNC
    ReplicationState:
      type: string
      enum:
      - "OFF"
      - COPYING
      - FOLLOWING
      - FAILING
      - FENCED
      - READ_ONLY
    ReplicationStatus:
      type: object
      properties:
        state:
          $ref: "#/components/schemas/ReplicationState"
        url:
          type: string
        mode:
          $ref: "#/components/schemas/ReplicationMode"
        bytesPerSecond:
          type: integer
          format: int64
        ownerName:
          type: string
        lagSeconds:
          type: number
          format: double
        lagBytes:
          type: integer
          format: int64
        oneDiskBytes:
          type: integer
          format: int64
        returningBytes:
          type: integer
          format: int64
        problem:
          type: string
    Rights:
      type: object
      properties:
        buckets:
          type: array
          uniqueItems: true
          items:
            type: string
        permissions:
          type: array
          uniqueItems: true
          items:
            $ref: "#/components/schemas/Permission"
    Rotation:
      type: object
      properties:
        retiredKeyFile:
          type: string
        warnings:
          type: array
          items:
            type: string
    Scale:
      type: object
      properties:
        instances:
          type: integer
          format: int32
        shards:
          type: integer
          format: int32
        deletionQuorum:
          type: integer
          format: int32
    Schedule:
      type: object
      properties:
        cron:
          type: string
        timeZone:
          type: string
        afterRemovals:
          $ref: "#/components/schemas/Duration"
        task:
          $ref: "#/components/schemas/Task"
    ScrubTask:
      type: object
      properties:
        olderThan:
          $ref: "#/components/schemas/Duration"
          type: string
          description: "When a container is verified again. Default: P7D"
        egressBudgetBytes:
          type: integer
          format: int64
          description: "For mending. Default: 64 MiB"
        kind:
          type: string
          enum:
          - scrub
    Selection:
      type: object
      properties:
        names:
          type: array
          items:
            type: string
        unit:
          type: string
    ShardStatus:
      type: object
      properties:
        number:
          type: integer
          format: int32
        home:
          type: integer
          format: int32
        owner:
          type: integer
          format: int32
        serving:
          type: boolean
        term:
          type: integer
          format: int64
        since:
          $ref: "#/components/schemas/Instant"
        reason:
          type: string
        problem:
          type: string
        followers:
          type: array
          items:
            $ref: "#/components/schemas/FollowerStatus"
    ShardsStatus:
      type: object
      properties:
        scale:
          $ref: "#/components/schemas/Scale"
        pods:
          type: array
          items:
            $ref: "#/components/schemas/PodStatus"
        shards:
          type: array
          items:
            $ref: "#/components/schemas/ShardStatus"
    Share:
      type: object
      properties:
        percent:
          type: integer
          format: int32
    State:
      type: string
      enum:
      - QUEUED
      - RUNNING
      - SUCCEEDED
      - FAILED
      - CANCELLED
    Status:
      type: object
      properties:
        version:
          type: string
        started:
          $ref: "#/components/schemas/Instant"
        buckets:
          type: integer
          format: int32
        units:
          type: array
          items:
            $ref: "#/components/schemas/UnitInfo"
        openJobs:
          type: integer
          format: int32
        replication:
          $ref: "#/components/schemas/ReplicationStatus"
    Stayed:
      type: object
      properties:
        reasons:
          type: object
          additionalProperties:
            type: string
    Step:
      type: object
      properties:
        phase:
          type: string
        done:
          type: integer
          format: int64
        total:
          type: integer
          format: int64
    Task:
      type: object
      oneOf:
      - $ref: "#/components/schemas/MoveTask"
      - $ref: "#/components/schemas/RecallTask"
      - $ref: "#/components/schemas/CleanTask"
      - $ref: "#/components/schemas/CheckTask"
      - $ref: "#/components/schemas/ScrubTask"
      - $ref: "#/components/schemas/RecoverTask"
      - $ref: "#/components/schemas/PurgeTask"
      - $ref: "#/components/schemas/PoliciesTask"
      - $ref: "#/components/schemas/ReplicateTask"
      - $ref: "#/components/schemas/DrillTask"
      - $ref: "#/components/schemas/CloneTask"
      - $ref: "#/components/schemas/MeasureTask"
    TierSpace:
      type: object
      properties:
        tier:
          type: string
        objects:
          type: integer
          format: int64
        logicalBytes:
          type: integer
          format: int64
        liveBytes:
          type: integer
          format: int64
        deadBytes:
          type: integer
          format: int64
        strandedBytes:
          type: integer
          format: int64
        metadataBytes:
          type: integer
          format: int64
        indexBytes:
          type: integer
          format: int64
        reserveBytes:
          type: integer
          format: int64
        uniqueBytes:
          type: integer
          format: int64
        monthlyDollars:
          type: number
          format: double
        monthlyDollarsWithoutDedup:
          type: number
          format: double
    TierState:
      type: object
      properties:
        url:
          type: string
        space:
          $ref: "#/components/schemas/TierSpace"
        history:
          $ref: "#/components/schemas/History"
        jobs:
          type: array
          items:
            $ref: "#/components/schemas/Job"
        missingShards:
          type: array
          items:
            type: string
        urlConflict:
          type: string
    Trigger:
      type: object
      properties:
        stamp:
          type: string
        task:
          $ref: "#/components/schemas/Task"
    UnitInfo:
      type: object
      properties:
        name:
          type: string
        url:
          type: string
        readOnly:
          type: boolean
    UnitSpec:
      type: object
      properties:
        url:
          type: string
    VersionInfo:
      type: object
      properties:
        name:
          type: string
        version:
          type: string
        latest:
          type: boolean
        deleteMarker:
          type: boolean
        sizeBytes:
          type: integer
          format: int64
        tier:
          type: string
        modified:
          $ref: "#/components/schemas/Instant"
        etag:
          type: string
        replaced:
          $ref: "#/components/schemas/Instant"
        lockedUntil:
          $ref: "#/components/schemas/Instant"
        legalHold:
          type: boolean
    VersionName:
      type: object
      properties:
        name:
          type: string
        version:
          type: string
    VersionNames:
      type: object
      properties:
        objects:
          type: array
          items:
            $ref: "#/components/schemas/VersionName"
    Versioning:
      type: string
      enum:
      - "OFF"
      - SUSPENDED
      - ENABLED
    Warnings:
      type: object
      properties:
        warnings:
          type: array
          items:
            type: string
    Webhook:
      type: object
      properties:
        url:
          type: string
          writeOnly: true
    WebhookState:
      type: object
      properties:
        host:
          type: string
        problem:
          type: string
