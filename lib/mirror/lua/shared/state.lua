-- What scripts on the mirror's state share. KEYS[3] is the public state, KEYS[4] the writes under
-- way, KEYS[5] the history of syncs.
-- @include control

local STATE, PENDING, HISTORY = unpack(KEYS, 3, 5)

local function updateState(changes)
  local readable, state = pcall(cjson.decode, redis.call('GET', STATE) or '')
  if not readable or type(state) ~= 'table' then
    state = { status = 'empty', observedCount = cjson.null, refreshedAt = cjson.null, error = cjson.null }
  end
  changes(state)
  redis.call('SET', STATE, cjson.encode(state))
end

local function record(sync)
  redis.call('LPUSH', HISTORY, sync)
  redis.call('LTRIM', HISTORY, 0, 49)
  redis.call('HSET', CONTROL, 'attemptedAt', digits(microseconds()))
end
