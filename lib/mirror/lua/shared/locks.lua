-- The write locks are one sorted set, scored by deadline. It has no expiry, so the volatile-*
-- policies never evict it. Its members are the locks that are held, their owners, and GRACE.

local GRACE, GRACE_MS = 'grace', 2500

-- Adds a member that is never removed, so that an evicted sorted set is told from an empty one.
-- Returns whether it was missing.
local function addMarker(key)
  return redis.call('ZADD', key, 'NX', '+inf', '') == 1
end

-- After Redis has lost locks, none is given out until their holders have had time to renew them.
local function startGracePeriod(locks)
  redis.call('ZADD', locks, digits(microseconds() + GRACE_MS * 1000), GRACE)
end
