-- Notices that a control hash, and the keys in its slot, may have gone back to older data.
--   args.instance, args.seen   the caller, and the highest revision that it has been given
--   args.uncached              the server did not have this script in its cache

local seen, SEEN = tonumber(args.seen), 'seen:' .. args.instance
local revision, server, serving, building, syncedFrom, marked, seenHere = unpack(
  redis.call('HMGET', CONTROL, 'revision', 'server', 'serving', 'building', 'syncedFrom', 'marked', SEEN))

-- Whether the server has restarted or failed over. Where scripts may not call INFO, the script cache
-- tells: it is neither saved nor replicated.
local function isNewServer()
  local info = redis.pcall('INFO', 'server')
  local id = type(info) == 'string' and string.match(info, 'run_id:(%x+)')
  if not id then return args.uncached end
  if id ~= server then redis.call('HSET', CONTROL, 'server', id) end
  return server and id ~= server
end

local function wasReplaced()
  if tonumber(revision or 0) < seen then redis.call('HSET', CONTROL, 'revision', args.seen) end
  -- Each instance has a field of its own, because other instances' writes raise the revision again.
  return isNewServer() or seen > math.max(seenHere or 0, syncedFrom or 0)
end

-- Records that the caller is given the current revision, and returns it.
local function giveRevision()
  local current = redis.call('HGET', CONTROL, 'revision')
  if current and current ~= seenHere then redis.call('HSET', CONTROL, SEEN, current) end
  return current
end
