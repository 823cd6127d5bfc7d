#!lua flags=allow-oom
-- Reads the mirror's state, after recording any reason to doubt it.
--   args.doubt      a reason that the caller knows of
--   args.lost       an index that the caller found damaged
--   args.seen       the highest revision that the caller has seen
--   args.request    ask for a sync
-- Reply: [time, state JSON, whether a syncer holds the lease, the control hash]
-- @include state

local now = microseconds()

local function doubt(cause)
  redis.call('HSET', CONTROL, 'doubtedAt', tick(), 'doubt', cause)
  redis.call('HSETNX', CONTROL, 'doubtedSince', digits(now))
  updateState(function(state)
    if state.status == 'ready' then state.status = 'stale' end
  end)
end

if args.doubt then doubt(args.doubt) end
-- An instance announced a write to Kratos and never reported back.
if redis.call('ZCOUNT', PENDING, '-inf', now) > 0 then
  redis.call('ZREMRANGEBYSCORE', PENDING, '-inf', now)
  doubt('missed_write')
end

-- Data that has been through a restart, a failover or a restore may lack the latest writes.
local control = redis.call('HMGET', CONTROL, 'revision', 'server', 'serving', 'building')
local info = redis.pcall('INFO', 'server')
local server = type(info) == 'string' and string.match(info, 'run_id:(%x+)')
if control[1] and tonumber(control[1]) < tonumber(args.seen) then
  redis.call('HSET', CONTROL, 'revision', args.seen)
  doubt('redis_replaced')
end
if server and server ~= control[2] then
  redis.call('HSET', CONTROL, 'server', server)
  if control[2] then doubt('redis_replaced') end
end

if args.lost == control[4] then redis.call('HDEL', CONTROL, 'building') end
if args.lost == control[3] then redis.call('HDEL', CONTROL, 'serving') end
if args.lost == control[3] or not control[3] and redis.call('EXISTS', STATE) == 1 then
  updateState(function(state) state.status = 'empty' end)
end
if args.request then redis.call('HSET', CONTROL, 'requestedAt', tick()) end

return { digits(now), redis.call('GET', STATE), redis.call('EXISTS', LEASE), redis.call('HGETALL', CONTROL) }
