#!lua flags=allow-oom
-- Sets and clears fields of the control hash, for the holder of the lease.
--   args.set     {field: value}
--   args.clear   [field]
-- @include control

fence()
for field, value in pairs(args.set or {}) do redis.call('HSET', CONTROL, field, value) end
for _, field in ipairs(args.clear or {}) do redis.call('HDEL', CONTROL, field) end
