openapi: 3.0.3
info:
  title: hopstream
  version: "1"
  description: >-
    Reads committed versions, from the owner or a standby. A read is at the last one, unless it names a
    version, or an input record to wait for. Answers may gain fields, and unknown parameters are refused.
  license: {name: Apache-2.0}
security: [{token: []}, {}]
paths:
  /v1/version:
    get:
      operationId: getVersion
      summary: The last committed version
      parameters:
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/AtVersion'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/value:
    get:
      operationId: getValue
      summary: The value of a vertex
      parameters:
        - $ref: '#/components/parameters/analysis'
        - $ref: '#/components/parameters/vertex'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/ValueAnswer'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/parent:
    get:
      operationId: getParent
      summary: The last edge of a best path to a vertex
      description: Any one of several that are equally good. Members may differ in their choice.
      parameters:
        - $ref: '#/components/parameters/analysis'
        - $ref: '#/components/parameters/vertex'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/ParentAnswer'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/path:
    get:
      operationId: getPath
      summary: A best path from a root to a vertex
      parameters:
        - $ref: '#/components/parameters/analysis'
        - $ref: '#/components/parameters/vertex'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/PathAnswer'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/values:
    get:
      operationId: getValues
      summary: The values of several vertices at one version
      parameters:
        - $ref: '#/components/parameters/analysis'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
        - {name: vertex, in: query, required: true, explode: true, schema: {$ref: '#/components/schemas/Vertices'}}
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/ValuesAnswer'}}}}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: postValues
      summary: The same, for more vertices than fit in an address
      parameters:
        - $ref: '#/components/parameters/analysis'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
      requestBody:
        required: true
        description: At most 1 MiB.
        content:
          application/json:
            schema:
              type: object
              required: [vertices]
              additionalProperties: false
              properties:
                vertices: {$ref: '#/components/schemas/Vertices'}
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/ValuesAnswer'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/changes:
    get:
      operationId: getChanges
      summary: The values that a version changed
      parameters:
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/ChangesAnswer'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/component:
    get:
      operationId: getComponent
      summary: The size of a vertex's component, in a wcc analysis
      parameters:
        - $ref: '#/components/parameters/analysis'
        - $ref: '#/components/parameters/vertex'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/ComponentAnswer'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/members:
    get:
      operationId: getMembers
      summary: A page of the vertices in that component, in the byte order of their ids
      description: Ask for later pages with the version of the first. Each page costs a pass over the graph.
      parameters:
        - $ref: '#/components/parameters/analysis'
        - $ref: '#/components/parameters/vertex'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
        - {name: after, in: query, description: The value of next on the page before., schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}}
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/MembersAnswer'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/leases:
    post:
      operationId: takeLease
      summary: Keep a version, and all later ones, readable on this member
      parameters:
        - $ref: '#/components/parameters/ttl'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/topic'
        - $ref: '#/components/parameters/partition'
        - $ref: '#/components/parameters/offset'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Lease'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/leases/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string}}
    put:
      operationId: renewLease
      summary: Renew a lease and, given a version, move it there
      parameters:
        - $ref: '#/components/parameters/ttl'
        - $ref: '#/components/parameters/version'
        - $ref: '#/components/parameters/wait'
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Lease'}}}}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: endLease
      summary: End a lease
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Empty'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/status:
    get:
      operationId: getStatus
      summary: This member at a glance
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Status'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/activity:
    get:
      operationId: getActivity
      summary: What was committed in each second of the last five minutes, oldest first
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Activity'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/alerts:
    get:
      operationId: getAlerts
      summary: The last 100 committed alerts, newest first
      description: A standby derives them again, and does not know their sources.
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Alerts'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/dead-letters:
    get:
      operationId: getDeadLetters
      summary: The last 100 dead letters that this member committed, newest first
      responses:
        '200': {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/DeadLetters'}}}}
        default: {$ref: '#/components/responses/Problem'}
  /healthz:
    get:
      operationId: getLiveness
      summary: Fails when only a restart can help
      security: []
      responses:
        '200': {$ref: '#/components/responses/Text'}
        '503': {$ref: '#/components/responses/Text'}
  /readyz:
    get:
      operationId: getReadiness
      summary: Succeeds when the member is connected and caught up
      security: []
      responses:
        '200': {$ref: '#/components/responses/Text'}
        '503': {$ref: '#/components/responses/Text'}
  /metrics:
    get:
      operationId: getMetrics
      summary: Prometheus metrics
      security: []
      responses:
        '200': {$ref: '#/components/responses/Text'}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: "That of http.token_file, if it is set."}

  parameters:
    analysis: {name: analysis, in: query, required: true, schema: {type: string}}
    vertex: {name: vertex, in: query, required: true, schema: {$ref: '#/components/schemas/Vertex'}}
    version: {name: version, in: query, description: Not together with an offset., schema: {$ref: '#/components/schemas/Version'}}
    topic:
      name: topic
      in: query
      description: With partition and offset, an input record. The read is at the last version once its outcome is committed.
      schema: {type: string}
    partition: {name: partition, in: query, schema: {type: integer, format: int32, minimum: 0}}
    offset: {name: offset, in: query, schema: {type: integer, format: int64, minimum: 0}}
    wait:
      name: wait
      in: query
      description: How long to wait for the commit, up to 30s. The default is 10s with an offset, and otherwise 1s.
      schema: {type: string, example: 500ms}
    ttl:
      name: ttl
      in: query
      description: How long the lease lasts, up to 24h. It is cut to http.leases.max_age.
      schema: {type: string, default: 1m}

  responses:
    Text: {description: Plain text., content: {text/plain: {schema: {type: string}}}}
    Problem: {description: A failure., content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}}

  schemas:
    Version: {type: integer, format: int64, minimum: 0}
    Vertex: {type: string, minLength: 1, description: Up to 1 KiB of UTF-8.}
    Vertices: {type: array, minItems: 1, maxItems: 10000, items: {$ref: '#/components/schemas/Vertex'}}
    Value:
      description: A number, "Infinity", the id of a component's oldest vertex, or null.
      nullable: true
      oneOf: [{type: number, nullable: true}, {type: string}]
    Empty: {type: object, properties: {}}
    Problem:
      type: object
      required: [error, message]
      properties:
        error:
          type: string
          enum: [bad_request, not_components, unauthorized, no_token_configured, wrong_host, wrong_origin, unknown_analysis,
            unknown_topic, unknown_lease, unknown_route, future_version, wrong_method, released, too_large, too_many_leases,
            internal, unavailable, busy, future_offset]
        message: {type: string, description: "The cause and the remedy. Its wording may change."}
        oldest: {type: integer, format: int64, description: "With released (410), the oldest version left."}
    AtVersion:
      type: object
      required: [version]
      properties:
        version: {$ref: '#/components/schemas/Version'}
    ValueAnswer:
      type: object
      required: [version, value]
      properties:
        version: {$ref: '#/components/schemas/Version'}
        value: {$ref: '#/components/schemas/Value'}
    ParentAnswer:
      type: object
      required: [version, parent, weight]
      properties:
        version: {$ref: '#/components/schemas/Version'}
        parent: {type: string, nullable: true, description: "Null where the value is null or the vertex's own."}
        weight: {type: number, nullable: true}
    PathAnswer:
      type: object
      required: [version, value, path, path_truncated]
      properties:
        version: {$ref: '#/components/schemas/Version'}
        value: {$ref: '#/components/schemas/Value'}
        path: {type: array, items: {$ref: '#/components/schemas/Step'}}
        path_truncated: {type: boolean, description: "The start is left out, as the path has over 1024 vertices."}
    Step:
      type: object
      required: [vertex, weight]
      properties:
        vertex: {$ref: '#/components/schemas/Vertex'}
        weight: {type: number, nullable: true, description: "That of the edge that led here. Null for the root."}
    ValuesAnswer:
      type: object
      required: [version, values]
      properties:
        version: {$ref: '#/components/schemas/Version'}
        values: {type: object, additionalProperties: {$ref: '#/components/schemas/Value'}}
    ChangesAnswer:
      type: object
      required: [version, changes]
      properties:
        version: {$ref: '#/components/schemas/Version'}
        changes: {type: array, items: {$ref: '#/components/schemas/Change'}}
    Change:
      type: object
      required: [analysis, vertex, old, new, via]
      properties:
        analysis: {type: string}
        vertex: {$ref: '#/components/schemas/Vertex'}
        old: {$ref: '#/components/schemas/Value'}
        new: {$ref: '#/components/schemas/Value'}
        via: {type: string, nullable: true}
    ComponentAnswer:
      type: object
      required: [version, component, size]
      properties:
        version: {$ref: '#/components/schemas/Version'}
        component: {type: string, nullable: true, description: "Its oldest vertex."}
        size: {type: integer, description: "0 if the vertex does not exist."}
    MembersAnswer:
      type: object
      required: [version, size, members, next]
      properties:
        version: {$ref: '#/components/schemas/Version'}
        size: {type: integer}
        members: {type: array, items: {$ref: '#/components/schemas/Vertex'}}
        next: {type: string, nullable: true, description: "Null on the last page."}
    Lease:
      type: object
      required: [id, version, expires]
      properties:
        id: {type: string}
        version: {$ref: '#/components/schemas/Version'}
        expires: {type: string, format: date-time}
    Status:
      type: object
      required: [name, state, ready, version, oldest, lag, vertices, edges, history_bytes, leases, analyses, inputs]
      properties:
        name: {type: string}
        state: {type: string, description: "As /readyz says it."}
        ready: {type: boolean}
        version: {type: integer, format: int64, nullable: true, description: "Null while nothing can be read."}
        oldest: {type: integer, format: int64, nullable: true}
        lag: {type: integer, format: int64}
        vertices: {type: integer, format: int64, description: "With updates that are not yet committed, as is edges."}
        edges: {type: integer, format: int64}
        history_bytes: {type: integer, format: int64}
        leases: {type: integer}
        analyses: {type: array, items: {$ref: '#/components/schemas/Analysis'}}
        inputs: {type: array, items: {$ref: '#/components/schemas/Position'}}
    Analysis:
      type: object
      required: [name, algorithm]
      properties:
        name: {type: string}
        algorithm: {type: string}
        roots: {type: string}
        direction: {type: string, enum: [in, both], description: "Left out for out."}
        limit: {type: number}
        stop_at: {type: string}
        alert: {type: number}
    Position:
      type: object
      required: [topic, partition, next_offset]
      properties:
        topic: {type: string}
        partition: {type: integer, format: int32}
        next_offset: {type: integer, format: int64, description: "The first with no committed outcome."}
    Activity:
      type: object
      required: [samples]
      properties:
        samples: {type: array, items: {$ref: '#/components/schemas/Sample'}}
    Sample:
      type: object
      required: [time, versions, lag, latency_p50_seconds, latency_p99_seconds]
      properties:
        time: {type: string, format: date-time}
        versions: {type: integer, format: int64}
        lag: {type: integer, format: int64}
        latency_p50_seconds: {type: number, nullable: true}
        latency_p99_seconds: {type: number, nullable: true}
    Alerts:
      type: object
      required: [alerts]
      properties:
        alerts: {type: array, items: {$ref: '#/components/schemas/Alert'}}
    Alert:
      type: object
      required: [time, version, source, analysis, vertex, state, value, path, path_truncated]
      properties:
        time: {type: string, format: date-time}
        version: {$ref: '#/components/schemas/Version'}
        source: {$ref: '#/components/schemas/Source'}
        analysis: {type: string}
        vertex: {$ref: '#/components/schemas/Vertex'}
        state: {type: string, enum: [raised, cleared]}
        value: {$ref: '#/components/schemas/Value'}
        path: {type: array, items: {$ref: '#/components/schemas/Step'}}
        path_truncated: {type: boolean, description: "The start is left out, as the path has over 32 vertices."}
    DeadLetters:
      type: object
      required: [dead_letters]
      properties:
        dead_letters: {type: array, items: {$ref: '#/components/schemas/DeadLetter'}}
    DeadLetter:
      type: object
      required: [time, source, reason, message]
      properties:
        time: {type: string, format: date-time}
        source: {$ref: '#/components/schemas/Source'}
        reason: {type: string}
        message: {type: string}
    Source:
      type: object
      nullable: true
      required: [topic, partition, offset]
      properties:
        topic: {type: string}
        partition: {type: integer, format: int32}
        offset: {type: integer, format: int64}
