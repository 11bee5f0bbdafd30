version: "2"
run:
  build-tags: [integration]
  timeout: 15m
linters:
  default: none
  enable: [depguard, errcheck, govet, ineffassign, staticcheck, unused, errorlint, unconvert]
  exclusions:
    presets: [std-error-handling]
    rules:
      # Tests and their suites may put any layers together.
      - path: (_test\.go$|test/|testkit/)
        linters: [depguard]
  settings:
    # The layers of docs/architecture.md. A rule denies all of internal/ but what it allows.
    depguard:
      rules:
        vocabulary:
          list-mode: lax
          files: ["${base-path}/graph/*.go"]
          deny: [{pkg: github.com/graphver/graphver/}]
        base:
          list-mode: lax
          files: ["**/internal/{delta,view,traversal,fault,durable,inorder,api}/**"]
          deny: [{pkg: github.com/graphver/graphver/internal/}]
          allow:
            - github.com/graphver/graphver/internal/delta
            - github.com/graphver/graphver/internal/view
            - github.com/graphver/graphver/internal/traversal
            - github.com/graphver/graphver/internal/fault
            - github.com/graphver/graphver/internal/durable
            - github.com/graphver/graphver/internal/inorder
        input:
          list-mode: lax
          files: ["**/internal/{ingest,batch,export}/**"]
          deny: [{pkg: github.com/graphver/graphver/internal/}]
          allow:
            - github.com/graphver/graphver/internal/delta
            - github.com/graphver/graphver/internal/view
            - github.com/graphver/graphver/internal/traversal
            - github.com/graphver/graphver/internal/fault
            - github.com/graphver/graphver/internal/durable
            - github.com/graphver/graphver/internal/inorder
            - github.com/graphver/graphver/internal/ingest
            - github.com/graphver/graphver/internal/batch
            - github.com/graphver/graphver/internal/export
        layouts:
          list-mode: lax
          files: ["**/internal/{versioning,proxynodes}/**"]
          deny: [{pkg: github.com/graphver/graphver/internal/}, {pkg: os}, {pkg: net}, {pkg: context}]
          allow:
            - github.com/graphver/graphver/internal/traversal
            - github.com/graphver/graphver/internal/graphclient$
        stores:
          list-mode: lax
          files: ["**/internal/{graphclient,datastore,blob,journal,engine,graphson,awsconfig,pgconnect}/**"]
          deny: [{pkg: github.com/graphver/graphver/internal/}]
          allow:
            - github.com/graphver/graphver/internal/delta
            - github.com/graphver/graphver/internal/view
            - github.com/graphver/graphver/internal/traversal
            - github.com/graphver/graphver/internal/fault
            - github.com/graphver/graphver/internal/durable
            - github.com/graphver/graphver/internal/inorder
            - github.com/graphver/graphver/internal/graphclient
            - github.com/graphver/graphver/internal/datastore
            - github.com/graphver/graphver/internal/blob
            - github.com/graphver/graphver/internal/graphson
            - github.com/graphver/graphver/internal/awsconfig
            - github.com/graphver/graphver/internal/pgconnect
        languages:
          list-mode: lax
          files: ["**/internal/{query,gremlin,cypher,algo,plans,objects}/**"]
          deny: [{pkg: github.com/graphver/graphver/internal/}]
          allow:
            - github.com/graphver/graphver/internal/delta
            - github.com/graphver/graphver/internal/view
            - github.com/graphver/graphver/internal/traversal
            - github.com/graphver/graphver/internal/fault
            - github.com/graphver/graphver/internal/durable
            - github.com/graphver/graphver/internal/inorder
            - github.com/graphver/graphver/internal/query
            - github.com/graphver/graphver/internal/gremlin$
            - github.com/graphver/graphver/internal/gremlin/
            - github.com/graphver/graphver/internal/cypher
            - github.com/graphver/graphver/internal/algo
            - github.com/graphver/graphver/internal/plans
            - github.com/graphver/graphver/internal/objects
        versions:
          list-mode: lax
          files: ["**/internal/{stored,mirror,reader,timeline,feed,replica,search,subgraph}/**"]
          deny:
            - pkg: github.com/graphver/graphver/internal/deploy
            - pkg: github.com/graphver/graphver/internal/server
            - pkg: github.com/graphver/graphver/internal/balancer
            - pkg: github.com/graphver/graphver/internal/gremlinwire
            - pkg: github.com/graphver/graphver/internal/guard
            - pkg: github.com/graphver/graphver/internal/jobs
            - pkg: github.com/graphver/graphver/internal/schedule
            - pkg: github.com/graphver/graphver/internal/writes
            - pkg: github.com/graphver/graphver/internal/inbox
            - pkg: github.com/graphver/graphver/internal/ingest
            - pkg: github.com/graphver/graphver/internal/batch
        writing:
          list-mode: lax
          files: ["**/internal/{jobs,schedule,writes}/**"]
          deny:
            - pkg: github.com/graphver/graphver/internal/deploy
            - pkg: github.com/graphver/graphver/internal/server
            - pkg: github.com/graphver/graphver/internal/balancer
            - pkg: github.com/graphver/graphver/internal/gremlinwire
            - pkg: github.com/graphver/graphver/internal/guard
        network:
          list-mode: lax
          files: ["**/internal/{guard,server,gremlinwire,balancer,console}/**"]
          deny:
            - pkg: github.com/graphver/graphver/internal/deploy
        back-ends:
          list-mode: lax
          files: [$all, "!**/internal/{deploy,inbox,graphclient,datastore,blob}/**", "!**/bench/**"]
          deny:
            - pkg: github.com/graphver/graphver/internal/graphclient/
            - pkg: github.com/graphver/graphver/internal/datastore/
            - pkg: github.com/graphver/graphver/internal/blob/
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
