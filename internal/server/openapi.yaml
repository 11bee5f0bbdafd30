openapi: 3.1.0
info:
  title: graphver replica
  version: "1"
  description: |
    Every answer is read from one version, and names it. Version -1 is the empty graph.
    The response header Graphver-Position says how far the replica has followed the version
    table. Send it back as Graphver-Min-Position, and any replica catches up with it first.
    Graphver-Stale is "true" while the replica cannot read the table or the journal.
security: [{token: []}, {}]

paths:
  /:
    get:
      summary: The console. Without a needed token it comes with status 401, and asks for one.
      responses: {"200": {description: The page., content: {text/html: {}}}, "401": {description: The page., content: {text/html: {}}}}
  /console/{file}:
    get:
      summary: One of the console's files.
      security: []
      parameters: [{name: file, in: path, required: true, schema: {type: string}}]
      responses: {"200": {description: The file.}, default: &refusal {$ref: "#/components/responses/Refusal"}}
  /openapi.yaml:
    get:
      summary: This file.
      security: []
      responses: {"200": {description: The file., content: {application/yaml: {}}}}
  /healthz:
    get:
      summary: Whether the process answers.
      security: []
      responses: {"200": &ok {$ref: "#/components/responses/OK"}}
  /readyz:
    get:
      summary: Whether the replica has a version to serve and is not shutting down. A stale one is ready.
      security: []
      responses: {"200": *ok, default: *refusal}
  /metrics:
    get:
      summary: Prometheus metrics.
      responses: {"200": {description: The metrics., content: {text/plain: {}}}, default: *refusal}
  /v1/status:
    get:
      summary: This replica's version and lag.
      responses:
        "200": {description: The status., content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: *refusal
  /v1/versions:
    get:
      summary: The version table.
      responses:
        "200": {description: The table., content: {application/json: {schema: {$ref: "#/components/schemas/Versions"}}}}
        default: *refusal
  /v1/query:
    post:
      summary: Run one Gremlin or Cypher query.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Query"}}}}
      responses:
        "200": {description: All the results., content: {application/json: {schema: {$ref: "#/components/schemas/Results"}}}}
        default: *refusal
  /v1/nodes/{id}:
    get:
      summary: One node.
      parameters:
        - &id {name: id, in: path, required: true, schema: {type: string}}
        - &version {$ref: "#/components/parameters/version"}
        - &minVersion {$ref: "#/components/parameters/minVersion"}
        - &view {$ref: "#/components/parameters/view"}
      responses:
        "200": &element {description: The element., content: {application/json: {schema: {$ref: "#/components/schemas/OneElement"}}}}
        default: *refusal
  /v1/edges/{id}:
    get:
      summary: One edge.
      parameters: [*id, *version, *minVersion, *view]
      responses: {"200": *element, default: *refusal}
  /v1/elements:
    get:
      summary: Several nodes and edges of one version. Those that it lacks are left out.
      parameters:
        - {name: node, in: query, schema: &texts {type: array, items: {type: string}}}
        - {name: edge, in: query, schema: *texts}
        - *version
        - *minVersion
        - *view
      responses:
        "200": {description: The elements., content: {application/json: {schema: {$ref: "#/components/schemas/Elements"}}}}
        default: *refusal
  /v1/neighbourhood:
    post:
      summary: Some nodes and the edges among them, compared with another version.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NeighbourhoodRequest"}}}}
      responses:
        "200": {description: The elements of both versions., content: {application/json: {schema: {$ref: "#/components/schemas/Neighbourhood"}}}}
        default: *refusal
  /v1/diff:
    get:
      summary: What changed between two versions that the journal holds. Nodes come first and then edges, each by id.
      parameters:
        - {name: from, in: query, description: By default the parent of "to"., schema: &integer {type: integer, format: int64}}
        - {name: to, in: query, description: By default the head., schema: *integer}
        - {name: type, in: query, schema: {enum: [node, edge]}}
        - {name: op, in: query, schema: &op {enum: [added, updated, removed]}}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, schema: {type: integer, minimum: 0, default: 1000}}
      responses:
        "200": {description: One page., content: {application/json: {schema: {$ref: "#/components/schemas/Diff"}}}}
        default: *refusal
  /v1/history:
    get:
      summary: What happened to the node and to the edge with one id, oldest first.
      parameters: [{name: id, in: query, required: true, schema: &text {type: string}}]
      responses:
        "200": {description: The history., content: {application/json: {schema: {$ref: "#/components/schemas/History"}}}}
        default: *refusal
  /v1/functions/k-hop:
    get:
      summary: The nodes within k hops of a node. Each result has "id" and "hops".
      parameters:
        - &from {name: from, in: query, required: true, schema: *text}
        - &k {name: k, in: query, required: true, schema: {type: integer, minimum: 0}}
        - &direction {name: direction, in: query, schema: {enum: [out, in, both], default: both}}
        - &label {name: label, in: query, description: Follow only edges with these labels., schema: *texts}
        - *version
        - *minVersion
        - *view
      responses: &results
        "200": {description: The results., content: {application/json: {schema: {$ref: "#/components/schemas/Results"}}}}
        default: *refusal
  /v1/functions/shortest-path:
    get:
      summary: A path with the fewest edges, as the ids of its "nodes" and "edges". There is no result if there is none.
      parameters: [*from, {name: to, in: query, required: true, schema: *text}, *direction, *label, *version, *minVersion, *view]
      responses: *results
  /v1/functions/k-core:
    get:
      summary: The ids of the nodes in the k-core.
      parameters: [*k, *direction, *label, *version, *minVersion, *view]
      responses: *results
  /v1/functions/components:
    get:
      summary: The connected components.
      parameters: [*direction, *label, *version, *minVersion, *view]
      responses: *results
  /v1/changes:
    get:
      summary: The change feed, as server-sent events.
      description: |
        A step is an event "version", "rollback" or "snapshot" with a Step, any number of events
        "change" with a Change, and "commit" with the Step again. Apply a step at its commit, whose
        event id is the version. An event "error" has an Error and ends the stream.
      parameters:
        - {name: after, in: query, description: The version that the client holds. By default the head., schema: *integer}
        - {name: snapshot, in: query, description: Begin with the whole head., schema: {type: boolean, default: false}}
        - {name: follow, in: query, description: With false the stream ends at the head., schema: {type: boolean, default: true}}
        - {name: Last-Event-ID, in: header, description: Takes the place of "after" and "snapshot"., schema: *integer}
        - *view
      responses: {"200": {description: The stream., content: {text/event-stream: {}}}, default: *refusal}
  /v1/views:
    get:
      summary: Every view by name.
      responses:
        "200":
          description: The definitions.
          content: {application/json: {schema: {type: object, properties: {views: {type: object, additionalProperties: {$ref: "#/components/schemas/View"}}}}}}
        default: *refusal
  /v1/views/{name}:
    get:
      summary: One view's definition.
      parameters: &viewName [{name: name, in: path, required: true, schema: {type: string, pattern: "^[a-z][a-z0-9_-]{0,63}$"}}]
      responses: &definition
        "200": {description: The definition., content: {application/json: {schema: {$ref: "#/components/schemas/View"}}}}
        default: *refusal
    put:
      summary: Define a view for every replica. Needs --allow-writes. To alter one, delete it first.
      security: &writers [{writeToken: []}, {}]
      parameters: *viewName
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/View"}}}}
      responses: *definition
    delete:
      summary: Delete a view. Needs --allow-writes.
      security: *writers
      parameters: *viewName
      responses: {"200": *ok, default: *refusal}
  /v1/batches:
    post:
      summary: Publish a small batch. Needs --allow-writes. It is durable before the answer.
      security: *writers
      parameters: [{name: Idempotency-Key, in: header, schema: *text}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Batch"}}}}
      responses:
        "200": {description: The version that has it., content: {application/json: {schema: {$ref: "#/components/schemas/Written"}}}}
        default: *refusal
  /gremlin:
    get:
      summary: The Gremlin Server protocol over WebSocket. Source g is the head and g_v3 is version 3. The token may be sent as the SASL password.
      responses: {"101": {description: The socket is open.}, default: *refusal}
  /v1/gremlin-message:
    post:
      summary: One request message of the Gremlin Server protocol. A balancer sends its sockets' messages here.
      requestBody: {required: true, content: {application/octet-stream: {}}}
      responses:
        "200": {description: The reply frames. Each follows its length as four big-endian bytes., content: {application/octet-stream: {}}}
        default: *refusal

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The read token or the write token.}
    writeToken: {type: http, scheme: bearer}
  parameters:
    version: {name: version, in: query, description: By default the head., schema: *integer}
    minVersion: {name: minVersion, in: query, description: "Catch up with this version, and refuse to answer from a lower one.", schema: *integer}
    view: {name: view, in: query, description: The name of a view., schema: *text}
  responses:
    OK: {description: Yes., content: {application/json: {schema: {type: object, properties: {ok: {const: true}}}}}}
    Refusal:
      description: The code says why, and fixes the status.
      content: {application/json: {schema: {type: object, required: [error], properties: {error: {$ref: "#/components/schemas/Error"}}}}}
  schemas:
    Error:
      type: object
      required: [code, message]
      properties:
        code:
          enum: [bad_request, bad_query, unauthorized, forbidden, not_found, no_such_version, method_not_allowed, slow_client,
            key_reused, name_taken, version_retired, condition_failed, body_too_large, batch_refused, result_too_large,
            query_limit, overloaded, internal, unavailable, writer_busy, timeout]
        message: *text
    Element:
      type: object
      required: [type, id, label, properties]
      properties:
        type: {enum: [node, edge]}
        id: *text
        from: *text
        to: *text
        label: *text
        properties: {type: object, description: 'A date-time is {"$datetime": "…"}, and a float that JSON lacks {"$float": "NaN"}.'}
    Change:
      description: An element as it is afterwards, or for a removal as it last was.
      allOf:
        - &anElement {$ref: "#/components/schemas/Element"}
        - {type: object, properties: {op: *op, before: *anElement}}
    Counts: {type: object, properties: {added: *integer, updated: *integer, removed: *integer}}
    Status:
      type: object
      properties:
        version: {type: integer, description: The head that this replica serves.}
        revision: {type: integer, description: The revision of the version table that it has followed.}
        versions: {type: array, items: *integer, description: Those that it holds.}
        latest: {type: integer, description: The head in the table when it was last read.}
        lag: {type: integer, description: Published versions that are not loaded yet.}
        lagSeconds: {type: number, description: For how long it has been stale or behind.}
        stale: &boolean {type: boolean}
        problem: {type: string, description: Why it is stale.}
        ready: *boolean
        writable: *boolean
        queries: {type: integer, description: Running or waiting.}
    Versions:
      type: object
      properties:
        version: *integer
        paused: {type: string, description: Why the schedule takes no batch.}
        versions: {type: array, items: {$ref: "#/components/schemas/VersionInfo"}}
    VersionInfo:
      type: object
      properties:
        version: *integer
        status: &status {enum: [PENDING, READY, ACTIVE, DELETED, FAILED, ROLLED_BACK]}
        label: *text
        parent: {type: [integer, "null"]}
        nodes: *integer
        edges: *integer
        checksum: *text
        nodeChanges: &counts {$ref: "#/components/schemas/Counts"}
        edgeChanges: *counts
        batch: *text
        started: &time {type: string, format: date-time}
        finished: *time
        pinned: *boolean
        reason: *text
    Query:
      type: object
      additionalProperties: false
      oneOf: [{required: [gremlin]}, {required: [cypher]}]
      properties:
        gremlin: *text
        cypher: *text
        parameters: {type: object, description: Gremlin's variables or Cypher's parameters.}
        explain: {type: boolean, description: Answer with the plan as the one result.}
        version: *integer
        minVersion: *integer
        view: *text
    Results: {type: object, properties: {version: *integer, results: {type: array}}}
    OneElement: {type: object, properties: {version: *integer, node: *anElement, edge: *anElement}}
    Elements:
      type: object
      properties: {version: *integer, nodes: &elements {type: array, items: *anElement}, edges: *elements}
    NeighbourhoodRequest:
      type: object
      additionalProperties: false
      properties:
        version: *integer
        since: {type: integer, description: The version to compare with.}
        nodes: *texts
        expand: {type: boolean, description: Add the nodes one edge away.}
        limit: {type: integer, minimum: 0, maximum: 65535, default: 100, description: The most nodes. There may be ten times as many edges.}
    Neighbourhood:
      type: object
      properties:
        version: *integer
        since: *integer
        nodes: &changes {type: array, items: {$ref: "#/components/schemas/Change"}}
        edges: *changes
        truncated: *boolean
    Diff:
      type: object
      properties:
        from: *integer
        version: *integer
        nodeChanges: *counts
        edgeChanges: *counts
        total: {type: integer, description: The changes that pass the filters.}
        offset: *integer
        changes: *changes
    History:
      type: object
      properties:
        version: *integer
        id: *text
        since: {type: integer, description: The first version that the journal still holds.}
        events:
          type: array
          items: {type: object, properties: {version: *integer, status: *status, batch: *text, time: *time, change: {$ref: "#/components/schemas/Change"}}}
    Step:
      type: object
      description: The counts and the checksum are those of the whole graph, also in a view's feed.
      properties: {from: *integer, version: *integer, batch: *text, nodes: *integer, edges: *integer, checksum: *text, position: *text}
    View:
      type: object
      additionalProperties: false
      description: Some nodes and the edges among them. Each part that is given narrows it.
      properties: {labels: *texts, ids: *texts, gremlin: *text, edgeLabels: *texts}
    Batch:
      type: object
      additionalProperties: false
      required: [rows]
      properties:
        idempotencyKey: *text
        if:
          type: object
          additionalProperties: false
          properties:
            head: *integer
            nodes: &conditions {type: array, items: {$ref: "#/components/schemas/Condition"}}
            edges: *conditions
        rows: {type: array, minItems: 1, items: {type: object}, description: Each is a line of a JSON Lines batch.}
    Condition:
      type: object
      additionalProperties: false
      required: [id]
      properties:
        id: *text
        absent: *boolean
        label: *text
        properties: {type: object, description: Null stands for "has no such property".}
    Written:
      type: object
      properties: {version: *integer, replayed: {type: boolean, description: The key was known and nothing more was written.}}
