export CGO_ENABLED := 0

GOLANGCI_LINT_VERSION := v2.15.0
GRAPHVER_TEST_TOOLS ?= $(HOME)/.cache/graphver-test
export GRAPHVER_TEST_TOOLS
LINTER := $(GRAPHVER_TEST_TOOLS)/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint

.PHONY: build demo test tools integration check lint bench bench-toy docs dist clean

build:
	go build -o bin/ ./cmd/graphver

demo: build
	bin/graphver demo

# Needs only Go.
test:
	go test ./...

# Installs the servers, drivers and browser of the integration tests, where they are missing.
tools:
	set -e; for script in scripts/install/*.sh; do bash $$script; done

integration: tools
	bash scripts/integration.sh

check:
	go build ./...
	go vet -tags integration ./...

$(LINTER):
	GOBIN=$(dir $@) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

lint: $(LINTER)
	$(LINTER) run

# Measures graphver beside its peers, and prints the tables that the docs show.
bench:
	bash bench/install.sh
	go run ./bench $(BENCH_FLAGS)

# The same at toy size, with graphver alone.
bench-toy:
	go run ./bench -toy

# Rewrites docs/commands.md from the flags.
docs:
	go test ./cmd/graphver -run TestCommandReference -update

dist:
	bash scripts/dist.sh

clean:
	rm -rf bin dist
