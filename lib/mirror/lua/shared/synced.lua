-- Drops what a finished sync has made needless.
--   args.ticket   the revision at which the scan began

-- Deletions before the horizon are forgotten, and commit.lua refuses reads that began before it.
local function forgetDeletions(meta, gone)
  if redis.call('ZREMRANGEBYSCORE', gone, '-inf', args.ticket) == 0 then return end
  local horizon = math.max(args.ticket, redis.call('HGET', meta, 'horizon') or 0)
  redis.call('HSET', meta, 'horizon', digits(horizon), 'gone', redis.call('ZCARD', gone))
end

-- Losing writes from before the scan no longer matters, so the fields that would show it can go.
local function forgetSeenRevisions()
  redis.call('HSET', CONTROL, 'syncedFrom', args.ticket)
  for _, field in ipairs(redis.call('HKEYS', CONTROL)) do
    if string.sub(field, 1, 5) == 'seen:' and redis.call('HGET', CONTROL, field) + 0 <= args.ticket + 0 then
      redis.call('HDEL', CONTROL, field)
    end
  end
end
