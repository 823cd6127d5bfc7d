-- What scripts on one index share. KEYS[3] to KEYS[12] are its core keys, in the order of
-- `IndexKeys.core`; `args.index` names it. Further keys are referred to by position, through `args`.
-- `args.writes` is how many writes the caller knows that the index has taken.
-- @include control

local META, ENTRIES, ROWS, ALIVE, GONE, TENANT_SIZES, RECENT = unpack(KEYS, 3, 9)
local ORDERS = { unpack(KEYS, 10, 12) }
local RANK_BITS = 12

local function lost(key)
  refuse('LOST', key)
end

-- Bit 0 of every bitmap is set when it is made, and by nothing else. So a bitmap that Redis evicted
-- is told from an empty one, even if a later write has made the key again.
local function checkBitmap(key)
  if redis.call('GETBIT', key, '0') == 0 then lost(key) end
end

-- The column of a value is made with its first user, and from then on named in META.
local function nameOf(key)
  return string.match(key, '^column:(value:.*)', #META - #'meta' + 1)
end

local function isUnusedValue(key)
  local name = nameOf(key)
  return name and redis.call('HEXISTS', META, name) == 0
end

local function checkSize(command, key, expected)
  if redis.call(command, key) ~= tonumber(expected or 0) then lost(key) end
end

-- Checks that the index is still in use and that its core keys are whole. Returns its counters.
local function open()
  fence()
  local current = redis.call('HMGET', CONTROL, 'serving', 'building')
  if current[1] ~= args.index and current[2] ~= args.index then lost(META) end
  local meta = redis.call('HMGET', META, 'count', 'next', 'size', 'horizon', 'writes')
  if not meta[1] then lost(META) end
  -- Going on after a fail-over that lost the first steps of a write would commit a user without bits.
  if tonumber(meta[5] or 0) < args.writes then refuse('ROLLBACK', 'it has lost writes that it had confirmed') end
  checkBitmap(ALIVE)
  checkSize('HLEN', ROWS, meta[1])
  checkSize('ZCARD', ENTRIES, meta[1])
  for _, order in ipairs(ORDERS) do checkSize('ZCARD', order, meta[1]) end
  return { count = meta[1] + 0, next = meta[2] + 0, size = meta[3] + 0, horizon = meta[4] + 0 }
end

-- The length to give bitmaps that hold this many ordinals: one that fills a size class of Redis's
-- allocator, leaving 16 bytes for the string's header.
local function bitmapSize(ordinals)
  local bytes = math.max(ordinals / 8 + 16, 256)
  local step = 2 ^ (math.floor(math.log(bytes) / math.log(2)) - 2)
  return math.ceil(bytes / step) * step - 16
end

-- Pads a bitmap by making it anew. Growing it in place would double its memory, and BITOP is
-- several times slower on strings of unequal length. Returns the bytes that it wrote.
local function fit(key, size)
  if redis.call('STRLEN', key) >= size then return 0 end
  local bytes = redis.call('GET', key)
  redis.call('DEL', key)
  redis.call('SETRANGE', key, size - 1, '\0')
  if bytes then redis.call('SETRANGE', key, '0', bytes) end
  return size
end

-- Appends to `list` at most `limit` ordinals of a bitmap, from `from` on. They are text, because
-- Redis is slow to print the numbers that a script passes it.
local function collect(list, bitmap, limit, from)
  local at = from or 0
  for _ = 1, limit do
    at = redis.call('BITPOS', bitmap, '1', at, '-1', 'BIT')
    if at < 0 then break end
    list[#list + 1] = string.format('%d', at)
    at = at + 1
  end
  return list
end

-- An entry is "id ordinal stamp checksum". Returns it and its last three parts, or nothing.
local function findEntry(id)
  local entry = redis.call('ZRANGE', ENTRIES, '[' .. id .. ' ', '(' .. id .. '!', 'BYLEX')[1]
  if entry then return entry, string.match(entry, ' (%d+) (%d+) (%w+)$') end
end

-- A row is the id and one key for each sort, each ended by \0; then \1 and the search text.
-- Gives its member of each order.
local function membersOf(row, ordinal)
  local id, created, name, email = struct.unpack('ssss', row)
  local ending = '\0' .. id .. '\0' .. string.format('%09d', ordinal)
  return { created .. ending, name .. ending, email .. ending }
end

local function ordinalOf(member)
  return string.match(member, '^0*(%d+)', -9)
end

-- A ranking is a sorted set of bucket bounds, at KEYS[at], and after it one bitmap for each bit of
-- the bucket number, lowest first. This records the bucket of one member.
local function rank(at, member, ordinal)
  local bucket = redis.call('ZLEXCOUNT', KEYS[at], '-', '[' .. member)
  for slice = at + 1, at + RANK_BITS do
    if bucket % 2 == 1 then redis.call('SETBIT', KEYS[slice], ordinal, '1') end
    bucket = math.floor(bucket / 2)
  end
end

local function checkBounds(at, sort)
  checkSize('ZCARD', KEYS[at], redis.call('HGET', META, 'bounds' .. sort))
end
