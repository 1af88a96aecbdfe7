generator:
  features:
    # The server alone, without telemetry.
    disable_all: true
    enable: [paths/server]
