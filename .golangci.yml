version: "2"
run:
  build-tags: [integration]
  timeout: 15m
linters:
  default: none
  enable: [errcheck, govet, ineffassign, staticcheck, unused, errorlint, unconvert]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
