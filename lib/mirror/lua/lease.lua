#!lua flags=allow-oom
-- Takes, renews or releases the lease that makes an instance the one syncer.
--   args.action   'take', 'renew' or 'release'
--   args.token, args.ttlMs
-- Reply: 1 if the caller holds (or held) it, else 0.
-- @include control

local holder = leaseHolder()
if holder ~= args.token and (holder or args.action ~= 'take') then return 0 end
if args.action == 'release' then
  redis.call('DEL', LEASE)
  redis.call('HDEL', CONTROL, 'lease', 'leaseUntil')
else
  redis.call('SET', LEASE, args.token, 'PX', args.ttlMs)
  redis.call('HSET', CONTROL, 'lease', args.token, 'leaseUntil', digits(microseconds() + args.ttlMs * 1000))
end
if args.action == 'take' then tick() end
return 1
