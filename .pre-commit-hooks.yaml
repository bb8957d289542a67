- id: djsp-validate
  name: validate schedules
  description: Check schedules against the instance that `args` names.
  entry: djsp validate
  language: python
  files: (?i)(^|/)(plans|schedules)/.*\.(csv|tsv|json|xlsx|sol)$
  require_serial: true
