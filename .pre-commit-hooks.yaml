- id: djsp-validate
  name: validate schedules
  description: Check schedules against the instance that `args` names.
  entry: djsp validate
  language: python
  # This has pip build djsp-validator in the place of djsp: see djsp-validator/backend.py.
  additional_dependencies: ["--config-settings=subdirectory=djsp-validator"]
  files: (?i)(^|/)(plans|schedules)/.*\.(csv|tsv|json|xlsx|sol)$
  require_serial: true
