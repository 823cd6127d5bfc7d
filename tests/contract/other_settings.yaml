# Lay this over deploy/kratos/kratos.yaml, with a second --config, to run other_settings_test.ts.
selfservice:
  flows:
    login:
      style: identifier_first
    recovery:
      enabled: false
