#!lua
-- Makes changes visible, each unless its user was written with other contents since `args.ticket`,
-- the revision at which the caller began to read Kratos.
--   args.rankings   positions of the three rankings
--   args.summaries  position of the first summary key, of one for each change
--   args.lowestId, args.highestId
--   ARGV[2..]       five values a change: id, checksum, ordinal, row, summary. With no checksum the
--                   user is gone; with no ordinal the user was read and found unchanged.
-- Result: [created, updated, deleted, ...ids that must be read again]
-- @include once

local meta = open()
local ticket, stamp = tonumber(args.ticket), tick()
local created, updated, deleted, conflicts = 0, 0, 0, {}

-- If Redis has evicted the record of deletions, any earlier read may be of a user deleted since.
if redis.call('ZCARD', GONE) < tonumber(redis.call('HGET', META, 'gone') or 0) then
  meta.horizon = tonumber(stamp)
  redis.call('HSET', META, 'horizon', stamp)
end

fit(ALIVE, meta.size)
local ranked = {}
for sort, at in ipairs(args.rankings) do
  checkBounds(at, sort)
  if redis.call('EXISTS', KEYS[at]) == 1 then
    ranked[sort] = at
    for slice = at + 1, at + RANK_BITS do fit(KEYS[slice], meta.size) end
  end
end

-- Additions are gathered into one command a key.
local newRows, newEntries, newSummaries = { 'HSET', ROWS }, { 'ZADD', ENTRIES }, { 'MSET' }
local newMembers = { { 'ZADD', ORDERS[1] }, { 'ZADD', ORDERS[2] }, { 'ZADD', ORDERS[3] } }

local function add(command, field, value)
  local size = #command
  command[size + 1], command[size + 2] = field, value
end

local function retire(entry, ordinal)
  for sort, member in ipairs(membersOf(redis.call('HGET', ROWS, ordinal), ordinal)) do
    redis.call('ZREM', ORDERS[sort], member)
  end
  redis.call('ZREM', ENTRIES, entry)
  redis.call('HDEL', ROWS, ordinal)
  redis.call('SETBIT', ALIVE, ordinal, '0')
end

local function admit(ordinal, row)
  for sort, member in ipairs(membersOf(row, ordinal)) do
    add(newMembers[sort], '0', member)
    if ranked[sort] then rank(ranked[sort], member, ordinal) end
  end
  add(newRows, ordinal, row)
  redis.call('SETBIT', ALIVE, ordinal, '1')
end

local function stampEntry(id, ordinal, checksum)
  add(newEntries, '0', id .. ' ' .. ordinal .. ' ' .. stamp .. ' ' .. checksum)
end

-- In a first fill neither look-up can find anything.
local anyEntry = redis.call('ZLEXCOUNT', ENTRIES, '[' .. args.lowestId, '(' .. args.highestId .. '!') > 0
local anyGone = redis.call('EXISTS', GONE) == 1

local function apply(summaryKey, id, checksum, ordinal, row, summary)
  local entry, oldOrdinal, oldStamp, oldChecksum
  if anyEntry then entry, oldOrdinal, oldStamp, oldChecksum = findEntry(id) end
  local written = tonumber(oldStamp or anyGone and redis.call('ZSCORE', GONE, id) or meta.horizon)
  local agrees = checksum == (oldChecksum or '') and (not entry or redis.call('GET', summaryKey) == summary)

  if not agrees and (written > ticket or checksum ~= '' and ordinal == '') then
    conflicts[#conflicts + 1] = id
  elseif checksum == '' then
    if entry then
      retire(entry, oldOrdinal)
      deleted = deleted + 1
    end
    redis.call('DEL', summaryKey)
    redis.call('ZADD', GONE, stamp, id)
  elseif agrees then
    -- The new stamp makes a slower writer that read other contents conflict.
    redis.call('ZREM', ENTRIES, entry)
    stampEntry(id, oldOrdinal, checksum)
  else
    if entry then
      retire(entry, oldOrdinal)
      updated = updated + 1
    else
      created = created + 1
    end
    admit(ordinal, row)
    stampEntry(id, ordinal, checksum)
    add(newSummaries, summaryKey, summary)
  end
end

return once(function()
  for change = 0, (#ARGV - 1) / 5 - 1 do
    apply(KEYS[args.summaries + change], unpack(ARGV, 2 + change * 5, 6 + change * 5))
  end
  for _, call in ipairs({ newRows, newEntries, newSummaries, unpack(newMembers) }) do
    if #call > 2 then redis.call(unpack(call)) end
  end
  redis.call('HSET', META, 'count', meta.count + created - deleted, 'gone', redis.call('ZCARD', GONE))
  redis.call('HINCRBY', META, 'unbalanced', created + updated + deleted)
  return { created, updated, deleted, unpack(conflicts) }
end)
