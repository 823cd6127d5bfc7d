#!lua flags=allow-oom
-- Records a finished sync, and lets its index serve.
--   KEYS[7], KEYS[8]   that index's counters and its record of deleted users
--   args.index, args.record, args.state
--   args.ticket        the revision at which the scan began: earlier doubts are cleared
-- @include state

fence()
if isRecorded(args.record) then return end
local META, GONE = KEYS[7], KEYS[8]
local control = redis.call('HMGET', CONTROL, 'serving', 'building', 'doubtedAt')
if control[2] == args.index then
  redis.call('HSET', CONTROL, 'serving', args.index)
  redis.call('HDEL', CONTROL, 'building')
  tick()
elseif control[1] ~= args.index then
  refuse('LOST', META)
end

-- Deletions before the horizon are forgotten, and commit.lua refuses reads that began before it.
if redis.call('ZREMRANGEBYSCORE', GONE, '-inf', args.ticket) > 0 then
  local horizon = math.max(args.ticket, redis.call('HGET', META, 'horizon') or 0)
  redis.call('HSET', META, 'horizon', digits(horizon), 'gone', redis.call('ZCARD', GONE))
end

-- Losing writes from before the scan no longer matters, so the fields that would show it can go.
redis.call('HSET', CONTROL, 'syncedFrom', args.ticket)
for _, field in ipairs(redis.call('HKEYS', CONTROL)) do
  if string.sub(field, 1, 5) == 'seen:' and redis.call('HGET', CONTROL, field) + 0 <= args.ticket + 0 then
    redis.call('HDEL', CONTROL, field)
  end
end

local doubted = tonumber(control[3] or 0) > tonumber(args.ticket)
redis.call('HDEL', CONTROL, 'doubtedSince', 'checkpoint', 'failures')
if doubted then
  redis.call('HSET', CONTROL, 'doubtedSince', digits(microseconds()))
  args.state.status = 'stale'
else
  redis.call('HDEL', CONTROL, 'doubt', 'doubtedAt')
end
redis.call('SET', STATE, cjson.encode(args.state))
record(args.record)
