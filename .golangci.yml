version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - dupl
    - durationcheck
    - errname
    - errorlint
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - intrange
    - makezero
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    gocognit:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
    thelper:
      test: {name: false}
      benchmark: {name: false}
      tb: {name: false}
  exclusions:
    presets:
      - std-error-handling # unchecked Close, Remove and printing
    rules:
      - {path: internal/ros/ros2/, text: dupSubExpr, linters: [gocritic]} # cgo's own "0 == 0"
      - {path: cmd/libwayahead/, text: var-naming, linters: [revive]} # the names are C's

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/wayahead-robotics/wayahead

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
