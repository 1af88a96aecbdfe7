GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
APIDIFF       := golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f

BIN      := $(CURDIR)/bin
VERSION  ?= $(shell git describe --tags --always)
BASE     ?= HEAD
FUZZTIME ?= 5m

.PHONY: help run test race lint generate bench soak fuzz api-check dist try-release

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-12s %s\n", $$1, $$2 }' Makefile

run: ## Serve the catalog sample; pass flags as ARGS="-addr :9000"
	go run ./examples/catalog-service $(ARGS)

test: ## Run the tests
	go test -timeout 30m ./...
	go -C bench test ./...
	go -C e2e test -count 1 -timeout 30m ./...

race: ## Run the tests under the race detector
	go test -race -timeout 40m ./...

lint: ## Lint all code, tests too, and check that go.mod is tidy
	GOBIN=$(BIN) go install $(GOLANGCI_LINT)
	$(BIN)/golangci-lint run ./...
	cd bench && $(BIN)/golangci-lint run ./...
	go mod tidy -diff

generate: ## Rewrite the generated code
	go generate ./...
	bench/schemas/generate.sh cratewire

bench: ## Compare speed with the peers, and fail on a missed target
	go -C bench run . $(ARGS)

soak: ## Run the long load and fault tests
	go -C e2e test -tags soak -run Soak -count 1 -timeout 30m -v ./...

fuzz: ## Run every fuzz target for FUZZTIME
	scripts/fuzz $(FUZZTIME)

api-check: ## Compare the public API with the commit BASE, and fail on a break
	GOBIN=$(BIN) go install $(APIDIFF)
	scripts/api-check $(BIN)/apidiff $(BASE)

dist: ## Build release archives of the last commit, with checksums, in dist/
	go run ./internal/tools/dist $(VERSION) dist

try-release: dist ## Use the Linux archive and a git URL from outside the checkout
	scripts/try-release
