#!lua flags=allow-oom
-- Reads the mirror's state, after recording any reason to doubt it.
--   args.doubt         a reason that the caller knows of
--   args.lateWriteMs   how long a write with an unknown outcome may take to commit
--   args.unknownForMs  how much of that time is left for the caller's last such write
--   args.finished      the token of an announced write that has ended
--   args.lost          an index that the caller found damaged
--   args.request       ask for a sync
-- Reply: [time, state JSON, whether a syncer holds the lease, the control hash]
-- @include state
-- @include locks
-- @include replaced

local now = microseconds()

local function doubtedAt()
  return tonumber(redis.call('HGET', CONTROL, 'doubtedAt') or 0)
end

-- Only a sync that begins over `delay` microseconds from now clears the doubt.
local function doubt(cause, delay)
  local at = math.max(tick() + math.max(delay or 0, 0), doubtedAt())
  redis.call('HSET', CONTROL, 'doubtedAt', digits(at), 'doubt', cause)
  redis.call('HSETNX', CONTROL, 'doubtedSince', digits(now))
  updateState(function(state)
    if state.status == 'ready' then state.status = 'stale' end
  end)
end

local replaced = wasReplaced()
if not serving and not building then
  -- No index can lack an earlier write: the next one is built from the start.
  redis.call('HSET', CONTROL, 'syncedFrom', digits(math.max(now, seen)))
  replaced = false
end

if args.doubt then doubt(args.doubt) end
-- The caller repeats this until the time is over, in case Redis loses it.
if args.unknownForMs and (args.doubt or doubtedAt() < now) then
  doubt('missed_write', args.unknownForMs * 1000)
end
if args.finished then redis.call('ZREM', PENDING, args.finished) end

-- An instance announced a write and never reported back, so its outcome is unknown.
local overdue = redis.call('ZRANGE', PENDING, digits(now), '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, 1, 'WITHSCORES')[2]
if overdue then
  redis.call('ZREMRANGEBYSCORE', PENDING, '-inf', digits(now))
  doubt('missed_write', overdue + args.lateWriteMs * 1000 - now)
end

local pendingIsNew, locksAreNew = addMarker(PENDING), addMarker(LOCKS)
if not marked then redis.call('HSET', CONTROL, 'marked', 1) end
if pendingIsNew and marked then doubt('missed_write') end
if replaced then doubt('redis_replaced') end
if replaced or locksAreNew and (marked or seen > 0) then startGracePeriod(LOCKS) end

if args.lost == building then redis.call('HDEL', CONTROL, 'building') end
if args.lost == serving then redis.call('HDEL', CONTROL, 'serving') end
if args.lost == serving or not serving and redis.call('EXISTS', STATE) == 1 then
  updateState(function(state) state.status = 'empty' end)
end
if args.request then redis.call('HSET', CONTROL, 'requestedAt', tick()) end

giveRevision()
return { digits(now), redis.call('GET', STATE), leaseHolder() and 1 or 0, redis.call('HGETALL', CONTROL) }
