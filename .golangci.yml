version: "2"

run:
  build-tags: [soak]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - sqlclosecheck
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # Imports point one way: see docs/architecture.md.
      rules:
        echo:
          files: ["!$test", "!**/framework/*.go", "!**/framework/echov5/*.go", "!**/service/*.go", "!**/internal/servertest/*.go", "!**/examples/**", "!**/bench/**", "!**/e2e/**"]
          deny:
            - { pkg: github.com/labstack/echo, desc: "only packages framework, echov5 and service bind to Echo" }
        stages:
          files: ["!$test", "**/capabilities/**", "**/codecs/**", "**/framing/**", "**/envelope/**"]
          deny:
            - { pkg: github.com/cratewire/cratewire/framework, desc: the stages know nothing of what joins them }
            - { pkg: github.com/cratewire/cratewire/gen, desc: the runtime does not link the generator }
        capabilities:
          files: ["!$test", "**/capabilities/**"]
          allow: [$gostd, github.com/cratewire/cratewire/internal, github.com/elnormous/contenttype]
        codecs:
          files: ["!$test", "**/codecs/**"]
          deny:
            - { pkg: github.com/cratewire/cratewire/capabilities, desc: a codec only turns a value into bytes }
            - { pkg: github.com/cratewire/cratewire/framing, desc: a codec only turns a value into bytes }
            - { pkg: github.com/cratewire/cratewire/envelope, desc: a codec only turns a value into bytes }
        framing:
          files: ["!$test", "**/framing/**"]
          allow: [$gostd, github.com/cratewire/cratewire/codecs, github.com/cratewire/cratewire/internal]
        envelope:
          files: ["!$test", "**/envelope/**"]
          deny:
            - { pkg: github.com/cratewire/cratewire/codecs, desc: an envelope sees bytes only }
            - { pkg: github.com/cratewire/cratewire/framing, desc: an envelope sees bytes only }
        client:
          files: ["!$test", "**/framework/client/**", "**/framework/apierror/**", "**/framework/cstack/**", "**/framework/conjure/*.go", "**/framework/conjure/glue/**", "**/framework/reframe/reframeclient/**", "**/framework/reframe/internal/**"]
          deny:
            - { pkg: github.com/cratewire/cratewire/framework$, desc: clients do not link Echo }
        readers:
          files: ["!$test", "**/framework/admin/internal/**", "**/framework/internal/operation/**"]
          deny:
            - { pkg: github.com/cratewire/cratewire/framework/internal/pipeline, desc: OpenAPI and the page read operations only }
        cose:
          files: ["!$test", "!**/envelope/cose/**"]
          deny:
            - { pkg: github.com/veraison/go-cose, desc: only envelope/cose links COSE }
        ipld:
          files: ["!$test", "!**/codecs/dag/**"]
          deny:
            - { pkg: github.com/ipld/go-ipld-prime, desc: only codecs/dag links IPLD }
        jwt:
          files: ["!$test", "!**/framework/jwtauth/**"]
          deny:
            - { pkg: github.com/golang-jwt/jwt, desc: only framework/jwtauth links JWT }
            - { pkg: github.com/go-jose/go-jose, desc: only framework/jwtauth links JWT }
        validator:
          files: ["!$test", "!**/framework/validation/**", "!**/bench/**", "!**/examples/**"]
          deny:
            - { pkg: github.com/go-playground/validator, desc: only framework/validation links the validator }
        brotli:
          files: ["!$test", "!**/framework/jsontp/**"]
          deny:
            - { pkg: github.com/andybalholm/brotli, desc: only framework/jsontp links brotli }
        databases:
          files: ["!$test", "!**/examples/**", "!**/bench/**", "!**/store/sqlite/**", "!**/store/postgres/**"]
          deny:
            - { pkg: modernc.org/sqlite, desc: only store/sqlite links the driver }
            - { pkg: github.com/jackc/pgx, desc: only store/postgres links the driver }
  exclusions:
    presets:
      # Close, Flush and printing have no error that a caller could act on.
      - std-error-handling
    rules:
      # Only the bare io.EOF is a clean end; one that is wrapped is a failure.
      - { linters: [errorlint], source: '[=!]= io\.EOF' }
      # Open closes its response when the test ends.
      - { linters: [bodyclose], path: '_test\.go', source: 's\.Open\(' }

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofmt, goimports]
