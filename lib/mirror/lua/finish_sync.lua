#!lua flags=allow-oom
-- Records a finished sync, and lets its index serve.
--   KEYS[6], KEYS[7]   that index's counters and its record of deleted users
--   args.index, args.record, args.state
--   args.ticket        the revision at which the scan began: earlier doubts are cleared
-- @include state

fence()
local META, GONE = KEYS[6], KEYS[7]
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
  redis.call('HSET', META, 'horizon', args.ticket)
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
