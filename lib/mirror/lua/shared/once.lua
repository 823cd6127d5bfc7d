-- For the scripts that write users to an index. The last key is the list of their recent replies.
--   args.call   an id that is unique to this call
-- @include index

local REPLIES, KEPT_REPLIES = KEYS[#KEYS], 256

-- Runs `write`, unless a client or proxy has sent this call before: then repeats the first reply.
-- Returns JSON: [the number of writes that the index has taken, what `write` returned].
local function once(write)
  local at = redis.call('LPOS', REPLIES, args.call)
  if at then return redis.call('LINDEX', REPLIES, at + 1) end
  local result = write()
  local reply = cjson.encode({ redis.call('HINCRBY', META, 'writes', 1), result })
  redis.call('LPUSH', REPLIES, reply, args.call)
  redis.call('LTRIM', REPLIES, 0, 2 * KEPT_REPLIES - 1)
  return reply
end
