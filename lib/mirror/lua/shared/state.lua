-- What scripts on the mirror's state share. KEYS[3] is the public state, KEYS[4] the writes under
-- way, KEYS[5] the history of syncs, KEYS[6] the write locks.
-- @include control

local STATE, PENDING, HISTORY, LOCKS = unpack(KEYS, 3, 6)

local function updateState(changes)
  local readable, state = pcall(cjson.decode, redis.call('GET', STATE) or '')
  if not readable or type(state) ~= 'table' then
    state = { status = 'empty', observedCount = cjson.null, refreshedAt = cjson.null, error = cjson.null }
  end
  changes(state)
  redis.call('SET', STATE, cjson.encode(state))
end

-- Whether this call has been sent before. A record holds its sync's times, so no two are equal.
local function isRecorded(sync)
  return redis.call('LINDEX', HISTORY, 0) == sync
end

local function record(sync)
  redis.call('LPUSH', HISTORY, sync)
  redis.call('LTRIM', HISTORY, 0, 49)
  redis.call('HSET', CONTROL, 'attemptedAt', digits(microseconds()))
end
