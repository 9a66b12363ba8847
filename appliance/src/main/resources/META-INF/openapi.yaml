# The parts of the description that Quarkus cannot generate: the routes that stream, and what all routes share.
openapi: 3.1.0
info:
  title: Tiersift admin API
  version: "1"
  description: >-
    Each PUT and DELETE of a setting may be repeated. A field that is null is left out. Paths with x-internal
    are for the tiersift command of the same release, and may change.
servers:
  - url: /_/v1
security:
  - root: []
paths:
  /content:
    x-internal: true
    put:
      summary: Store an object from frames (an i32 length and its bytes) that end in an empty one and the CRC32C. A negative length marks a range of a stored object.
      parameters:
        - {name: name, in: query, schema: {type: string}}
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/PutReport"}}}}
        default: {$ref: "#/components/responses/Problem"}
    get:
      summary: Read an object as frames, each followed by the CRC32C of all lengths and bytes so far. They hold the Object, its bytes, nothing, and a report. A negative length is that of a Problem.
      parameters:
        - {name: name, in: query, schema: {type: string}}
        - {name: offset, in: query, schema: {type: integer}}
        - {name: length, in: query, schema: {type: integer}}
      responses:
        "200": {description: Done, content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Problem"}
  /outline:
    x-internal: true
    get:
      summary: Where one lane lies in an object from an offset on, in the command's own binary form
      parameters:
        - {name: name, in: query, schema: {type: string}}
        - {name: lane, in: query, schema: {enum: [data, headers]}}
        - {name: offset, in: query, schema: {type: integer}}
        - {name: limit, in: query, schema: {type: integer}}
      responses:
        "200": {description: Done, content: {application/gzip: {}}}
        default: {$ref: "#/components/responses/Problem"}
  /offers/{name}/batches:
    x-internal: true
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      summary: Offer the next batch of fingerprints
      parameters:
        - {name: number, in: query, schema: {type: integer}}
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses:
        "200": {description: Done, content: {application/json: {schema: {$ref: "#/components/schemas/Wanted"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /offers/{name}/packs:
    x-internal: true
    parameters:
      - {name: name, in: path, required: true, schema: {type: string}}
    post:
      summary: Send chunks of the current batch
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses:
        "200": {description: Done}
        default: {$ref: "#/components/responses/Problem"}
components:
  securitySchemes:
    root: {type: apiKey, in: header, name: Authorization, description: "AWS Signature Version 4 for the service s3, by the root credentials"}
  responses:
    Problem: {description: Failed, content: {application/json: {schema: {$ref: "#/components/schemas/Problem"}}}}
  schemas:
    Problem:
      type: object
      properties:
        kind:
          type: string
          description: Later releases may add more.
          examples: [INVALID, NOT_FOUND, CONFLICT, CONDITION_FAILED, BUSY, WRONG_KEY, DAMAGED, TOO_OLD, TOO_NEW, FULL, DENIED, LOCKED, ARCHIVED, UNAVAILABLE, STOPPED]
        message: {type: string}
    Wanted:
      type: object
      properties:
        chunks: {type: string, contentEncoding: base64}
