#!lua flags=allow-oom
-- Takes, renews or releases a set of write locks, all or none.
--   KEYS[3]       the sorted set of locks
--   KEYS[4..]     one key for each lock. Its name is the lock's member. The key itself is a copy,
--                 which may be evicted: it keeps out instances of the first release.
--   args.action   'take', 'renew' or 'release'
--   args.owner, args.ttlMs
-- Reply: 0 if the locks cannot be had now, else 1.
-- @include control
-- @include locks

local LOCKS, names, now = KEYS[3], { unpack(KEYS, 4) }, microseconds()
if addMarker(LOCKS) then startGracePeriod(LOCKS) end
redis.call('ZREMRANGEBYSCORE', LOCKS, '-inf', digits(now))
-- An owner and its locks share one deadline, so it holds either all of them or none.
local isHolder = redis.call('ZSCORE', LOCKS, args.owner)

if args.action == 'release' then
  if isHolder then redis.call('ZREM', LOCKS, args.owner, unpack(names)) end
  for _, name in ipairs(names) do
    if redis.call('GET', name) == args.owner then redis.call('DEL', name) end
  end
  return 1
end

if not isHolder then
  if args.action == 'take' and redis.call('ZSCORE', LOCKS, GRACE) then return 0 end
  for _, name in ipairs(names) do
    local copy = redis.call('GET', name)
    if redis.call('ZSCORE', LOCKS, name) or copy and copy ~= args.owner then return 0 end
  end
end
local deadline = digits(now + args.ttlMs * 1000)
redis.call('ZADD', LOCKS, deadline, args.owner)
for _, name in ipairs(names) do
  redis.call('ZADD', LOCKS, deadline, name)
  redis.call('SET', name, args.owner, 'PX', args.ttlMs)
end
return 1
