#!lua flags=allow-oom
-- Takes, renews or releases the lease that makes an instance the one syncer.
--   args.action   'take', 'renew' or 'release'
--   args.token, args.ttlMs
-- Reply: 1 if the caller holds (or held) it, else 0.
-- @include control

local holder = redis.call('GET', LEASE)
if holder ~= args.token and (holder or args.action ~= 'take') then return 0 end
if args.action == 'release' then
  redis.call('DEL', LEASE)
else
  redis.call('SET', LEASE, args.token, 'PX', args.ttlMs)
end
if args.action == 'take' then tick() end
return 1
