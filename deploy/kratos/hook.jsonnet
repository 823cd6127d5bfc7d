// Roster re-reads the identity from Kratos, so a repeated or late delivery does no harm.
function(ctx) { identity_id: ctx.identity.id }
