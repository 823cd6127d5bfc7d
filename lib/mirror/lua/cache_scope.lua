#!lua flags=allow-oom
-- Caches the members of a set of tenants.
--   args.scope     position of the scope's bitmap, its hash of tenants, and the list of cached scopes
--   args.name, args.tenantIds
--   args.covered   the bitmap, ARGV[2], is complete below this ordinal
--   args.keep      how many scopes may be cached
-- Reply: names of the oldest scopes beyond `keep`, for the caller to delete.
-- @include index

open()
local bitmap, tenants, cached = unpack(KEYS, args.scope, args.scope + 2)
redis.call('SET', bitmap, ARGV[2])
redis.call('HSET', tenants, '', args.covered)
for _, id in ipairs(args.tenantIds) do redis.call('HSET', tenants, id, '1') end

redis.call('LREM', cached, 0, args.name)
redis.call('LPUSH', cached, args.name)
local surplus = redis.call('LRANGE', cached, args.keep, -1)
redis.call('LTRIM', cached, 0, args.keep - 1)
return surplus
