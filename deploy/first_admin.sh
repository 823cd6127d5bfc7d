#!/bin/sh
# Creates a global admin in the running compose stack, and prints a link for choosing a password.
set -eu
cd "$(dirname "$0")"

email=${1:?Usage: first_admin.sh EMAIL}
case $email in *[\"\\]*)
  echo "The email address must not hold a quote or a backslash." >&2
  exit 2
  ;;
esac

id=$(printf '{"schema_id":"default","traits":{"email":"%s"}}' "$email" |
  docker compose exec -T kratos kratos import identities --format jsonpath=id)
id=$(printf %s "$id" | tr -d '"')

docker compose exec -T keto keto relation-tuple create "User:$id" admins System:global \
  --insecure-disable-transport-security >/dev/null

# The variable is the container's, so it is quoted for the container's shell.
reply=$(docker compose exec -T kratos sh -c \
  'wget -qO- --header "Content-Type: application/json" --post-data "$1" "$KRATOS_ADMIN_URL/admin/recovery/link"' \
  sh "{\"identity_id\":\"$id\"}")

echo "$email is a global admin. Open this link within an hour to choose a password:"
printf '%s\n' "$reply" | sed 's/.*"recovery_link":"\([^"]*\)".*/\1/; s/\\u0026/\&/g'
