# Keto for Roster. compose.yaml supplies the database. Neither API has authentication.
namespaces:
  location: file:///etc/keto/namespaces.opl

serve:
  read:
    port: 4466
  write:
    port: 4467

log:
  format: json
  level: warn
