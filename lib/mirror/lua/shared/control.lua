-- What every script shares: KEYS[1] is the control hash, KEYS[2] the lease, ARGV[1] JSON arguments.

local CONTROL, LEASE = KEYS[1], KEYS[2]
local args = cjson.decode(ARGV[1])

local function refuse(code, detail)
  error({ err = code .. ' ' .. detail })
end

-- Lua prints only 14 digits of a number unless told otherwise.
local function digits(number)
  return string.format('%.0f', number)
end

local function microseconds()
  local time = redis.call('TIME')
  return time[1] * 1e6 + time[2]
end

-- Advances the revision. It follows the clock, so it keeps rising even across a flush.
local function tick()
  local revision = digits(math.max(microseconds(), (redis.call('HGET', CONTROL, 'revision') or 0) + 1))
  redis.call('HSET', CONTROL, 'revision', revision)
  return revision
end

-- The token of the syncer, if there is one. The lease key expires, so Redis may evict it: the control
-- hash has a copy. The key stays because instances of the first release know nothing else.
local function leaseHolder()
  local holder = redis.call('GET', LEASE)
  if holder then return holder end
  local token, deadline = unpack(redis.call('HMGET', CONTROL, 'lease', 'leaseUntil'))
  return token and tonumber(deadline) > microseconds() and token
end

-- Stops a syncer whose lease has passed to another. Callers that are no syncer name no lease.
local function fence()
  if args.lease and leaseHolder() ~= args.lease then
    refuse('FENCED', 'the sync lease is no longer held')
  end
end
