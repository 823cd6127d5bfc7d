#!lua flags=allow-oom
-- Records a finished sync, and lets its index serve.
--   KEYS[7], KEYS[8]   that index's counters and its record of deleted users, unless it is split
--   args.index, args.record, args.state
--   args.ticket        the revision at which the scan began: earlier doubts are cleared
-- @include state
-- @include synced

fence()
if isRecorded(args.record) then return end
local control = redis.call('HMGET', CONTROL, 'serving', 'building', 'doubtedAt')
if control[2] == args.index then
  redis.call('HSET', CONTROL, 'serving', args.index)
  redis.call('HDEL', CONTROL, 'building')
  tick()
elseif control[1] ~= args.index then
  refuse('LOST', args.index)
end

if #KEYS > 6 then forgetDeletions(KEYS[7], KEYS[8]) end
forgetSeenRevisions()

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
