openapi: 3.1.0
info:
  title: Tiersift worker
  version: "1"
  description: Runs the recipes of a clean inside the cloud region. docs/design/protocols.md has their encoding.
paths:
  /v1/recipes:
    post:
      operationId: runRecipe
      summary: Run one recipe, and answer when it is done
      description: A recipe may be sent again. It only reads and creates data containers of the worker's unit.
      security:
        - token: []
      parameters:
        - name: class
          in: query
          description: The storage class of the unit's data containers.
          schema: {type: string}
        - name: shard
          in: query
          description: The shard whose containers the recipe names. They are under shards/N in the unit. It is left out for shard 0.
          schema: {type: integer, minimum: 1, maximum: 9999}
      requestBody:
        required: true
        description: A recipe frame, of at most 1 MiB.
        content:
          application/octet-stream: {}
      responses:
        "200":
          description: Done. The body is a receipt frame.
          content:
            application/octet-stream: {}
        "400": {description: "The recipe is malformed, past a limit, or of another version, or the shard is not a number in its range."}
        "401": {description: The token is missing or wrong.}
        "403": {description: "The recipe has keys, and came over neither TLS nor loopback."}
        "409": {description: The worker's target has another storage class.}
        "413": {description: The body is too large.}
        "422": {description: A region that it read is corrupt.}
        "502": {description: "The bucket failed, lacks a source, or has other bytes at the destination."}
        "503": {description: "The worker is full or draining, and has not started on the recipe."}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: TIERSIFT_WORKER_TOKEN}
