GOLANGCI_LINT_VERSION := 2.12.2
APIDIFF               := golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f

MODULES := . bench e2e
RELEASE := 8c8a6f3

BIN      := $(CURDIR)/bin
VERSION  ?= $(shell git describe --tags --always)
BASE     ?= $(RELEASE)
FUZZTIME ?= 5m

# The seed that internal/testenv would choose, for the tests that do not ask it.
export RAPID_SEED ?= $(shell printf %d 0x$$(git rev-parse HEAD 2>/dev/null | cut -c 1-8 | grep . || echo 1))

.PHONY: help run test race lint tidy generate generate-check bench soak fuzz api-check old-code-check cross dist try-release

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-15s %s\n", $$1, $$2 }' Makefile

run: ## Serve the catalog sample; pass flags as ARGS="-addr :9000"
	go run ./examples/catalog-service $(ARGS)

test: ## Run the tests of every module
	@echo "RAPID_SEED=$$RAPID_SEED"
	go test -timeout 30m ./...
	go -C bench test ./...
	go -C e2e test -count 1 -timeout 30m ./...

# The generator and the command line do their work on one goroutine.
RACE_PACKAGES = $(shell go list ./... | grep -vE '/(gen|cmd|docs|internal/tools)(/|$$)') ./gen/internal/cstackgo/testapi
# These decode bodies of full size, one at a time, which the race detector makes ten times as slow.
RACE_SKIP := TakesTooMuchMemory|PassAtFullSize|LimitOnDecodedMemory$$
# The sample's tests that make calls side by side, or during a shutdown.
RACE_E2E := KillDuringWrites|ReplicasBehindNginx|SIGTERMFinishes|OverJSONTP

race: export CGO_ENABLED := 1
race: ## Run the tests of concurrent code under the race detector
	@echo "RAPID_SEED=$$RAPID_SEED"
	@go test -race -timeout 30m -skip '$(RACE_SKIP)' $(RACE_PACKAGES)
	go -C e2e test -race -count 1 -timeout 30m -run '$(RACE_E2E)' ./catalog

# The linter's cache holds absolute paths. One that another checkout filled makes it
# read that checkout's files, and report generated code once they are gone.
lint: export GOLANGCI_LINT_CACHE := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/cratewire/lint$(CURDIR)
lint: ## Run golangci-lint on all code, tests too, and check init clauses and each go.mod
	go run ./internal/tools/initclause bench/internal/generated/oas bench/internal/generated/pb
	linter=$$(scripts/install-linter $(GOLANGCI_LINT_VERSION)) && \
	for module in $(MODULES); do (cd $$module && "$$linter" run --allow-parallel-runners ./... && go mod tidy -diff) || exit; done

tidy: ## Tidy the go.mod of every module
	for module in $(MODULES); do go -C $$module mod tidy || exit; done

generate: ## Rewrite the generated code
	go generate ./...
	bench/schemas/generate.sh cratewire

generate-check: ## Rewrite the generated code, and fail if it was stale
	scripts/generate-check

bench: ## Compare speed with the peers, and fail on a missed target
	go -C bench run . $(ARGS)

soak: ## Run the long load and crash tests; needs PostgreSQL, PgBouncer and CRATEWIRE_VECTORS
	go -C e2e test -tags soak -run Soak -count 1 -timeout 30m -v ./...
	go -C e2e test -tags soak -run TestLoad -p 1 -parallel 1 -count 1 -timeout 30m -v ./catalog ./newservice
	go test -tags soak -run Soak -count 1 -timeout 60m -v ./gen/...

fuzz: ## Run every fuzz target for FUZZTIME
	scripts/fuzz $(FUZZTIME)

api-check: ## Compare the public API with the release, or the commit BASE, and fail on a break
	GOBIN=$(BIN) go install $(APIDIFF)
	scripts/api-check $(BIN)/apidiff $(BASE)

old-code-check: ## Run the code that the release generated against today's library
	scripts/old-code-check $(RELEASE)

cross: ## Check that the library and the command line compile for Windows
	GOOS=windows go build ./cmd/... ./codecs/... ./envelope/... ./framework/... ./service/...

dist: ## Build release archives of the last commit in dist/, for all or some PLATFORMS
	go run ./internal/tools/dist $(VERSION) dist $(PLATFORMS)

try-release: ## Use this machine's Linux archive and a git URL from outside the checkout
	$(MAKE) --no-print-directory dist PLATFORMS=linux_$$(go env GOARCH)
	scripts/try-release
