# Kratos for Roster. compose.yaml supplies the database, the secrets and the public addresses.
serve:
  public:
    base_url: http://localhost:4433/
  admin:
    base_url: http://kratos:4434/

identity:
  default_schema_id: default
  schemas:
    - id: default
      url: file:///etc/kratos/identity.schema.json

selfservice:
  default_browser_return_url: http://localhost:8000/
  allowed_return_urls:
    - http://localhost:8000/

  methods:
    password:
      enabled: true
    totp:
      enabled: true
      config:
        issuer: Roster
    code:
      enabled: true
    link:
      enabled: true

  flows:
    error:
      ui_url: http://localhost:8000/sign-in
    login:
      ui_url: http://localhost:8000/sign-in
    settings:
      ui_url: http://localhost:8000/settings
      after:
        # Hooks under a method (after.profile.hooks) replace these, so repeat this one there.
        hooks:
          - &tell_roster
            hook: web_hook
            config:
              url: http://roster:8000/v1/hooks/kratos
              method: POST
              body: file:///etc/kratos/hook.jsonnet
              auth:
                type: api_key
                config:
                  in: header
                  name: X-Webhook-Secret
                  value: replaced-by-WEBHOOK_SECRET
              response:
                # Users must not wait for Roster, nor fail with it. Its next sync repairs a lost call.
                ignore: true

    recovery:
      enabled: true
      use: code
      ui_url: http://localhost:8000/recovery
      after:
        # A recovery verifies the address that it was sent to.
        hooks:
          - *tell_roster

    # Roster has no pages for these two. To turn one on, give it a ui_url in your own app.
    registration:
      enabled: false
      after:
        hooks:
          - *tell_roster
    verification:
      enabled: false
      use: code
      after:
        hooks:
          - *tell_roster

ciphers:
  algorithm: xchacha20-poly1305

log:
  format: json
  level: warning
