-- Turns a selection into a bitmap of candidates, checks candidates against their text, and counts.
--   args.scratch    position of six scratch keys
--   args.all        positions of bitmaps that a candidate must be in
--   args.any        groups of such lists, of which a candidate must satisfy one a group
--   args.scope      position of a cached scope: its bitmap, then its hash of tenants
--   args.created    {slices: position of the creation time's bits, from, to: bounds, as `atLeast` takes them}
--   args.terms      [{id, needles}]: the terms that the bitmaps do not decide
--   args.proofs     groups like `any`: a candidate who satisfies them matches, with no check
--   args.exactUpTo  with more candidates than this, a sample gives the count
--   args.sampleRuns from how many places a sample takes consecutive candidates
--   args.sampleOffset  the first place, as a share of the distance between two
-- @include index

-- Scratch bitmaps, padding and scope upkeep mean nothing to a replica or the append-only file.
if redis.set_repl then redis.set_repl(redis.REPL_NONE) end

-- Redis 7.0 takes its fast path for at most this many keys.
local KEYS_PER_BITOP = 16
local SHORT_RUN, LONG_RUN = 8, 25
-- Checking one row takes as long as a pass over this much of a bitmap.
local BYTES_PER_ROW = 35000

local FOUND, SPARE, OTHER, BRANCH, PROVED, NOBODY = unpack(KEYS, args.scratch, args.scratch + 5)
local meta = open()
local terms = args.terms
local unfiltered = #args.all + #args.any + #terms == 0 and not args.scope and not args.created

local function bitmapAt(position)
  local key = KEYS[position]
  if redis.call('GETBIT', key, '0') == 0 then
    if not isUnusedValue(key) then lost(key) end
    key = NOBODY
  end
  fit(key, meta.size)
  return key
end

-- An ordinal's tenants never change, so a cached scope only lacks the newest ordinals.
local function scopeAt(position)
  local bitmap, tenants = KEYS[position], KEYS[position + 1]
  local covered = tonumber(redis.call('HGET', tenants, ''))
  if not covered or redis.call('EXISTS', bitmap) == 0 or meta.next - covered > redis.call('LLEN', RECENT) then
    refuse('NOSCOPE', position)
  end
  fit(bitmap, meta.size)
  if covered < meta.next then
    for offset, ids in ipairs(redis.call('LRANGE', RECENT, covered - meta.next, -1)) do
      for _, id in ipairs(cjson.decode(ids)) do
        if redis.call('HEXISTS', tenants, id) == 1 then
          redis.call('SETBIT', bitmap, covered + offset - 1, '1')
        end
      end
    end
    redis.call('HSET', tenants, '', meta.next)
  end
  return bitmap
end

local function intersect(target, sources, positions)
  for _, position in ipairs(positions) do
    if #sources == KEYS_PER_BITOP then
      redis.call('BITOP', 'AND', target, unpack(sources))
      sources = { target }
    end
    sources[#sources + 1] = bitmapAt(position)
  end
  redis.call('BITOP', 'AND', target, unpack(sources))
end

-- Fills `target` with those of the bitmaps in `base` who satisfy one list of each group. Returns the
-- bitmaps to go on from, which are still `base` if there is no group.
local function intersectAny(target, base, groups)
  for _, branches in ipairs(groups) do
    intersect(SPARE, {}, branches[1])
    for branch = 2, #branches do
      intersect(BRANCH, {}, branches[branch])
      redis.call('BITOP', 'OR', SPARE, SPARE, BRANCH)
    end
    redis.call('BITOP', 'AND', target, SPARE, unpack(base))
    base = { target }
  end
  return base
end

-- Compares a number that is kept as one bitmap for each bit, from position `slices` on. `bound` is
-- a list of 0s and 1s, with at least one 1. Both start at the lowest bit. Fills and returns SPARE.
local function atLeast(slices, bound)
  local run, operation = {}, nil
  for place, bit in ipairs(bound) do
    local wanted = bit == 1 and 'AND' or 'OR'
    if #run == KEYS_PER_BITOP or #run > 1 and wanted ~= operation then
      redis.call('BITOP', operation, SPARE, unpack(run))
      run = { SPARE }
    end
    if #run > 0 or bit == 1 then run[#run + 1], operation = bitmapAt(slices + place - 1), wanted end
  end
  redis.call('BITOP', operation, SPARE, unpack(run))
  return SPARE
end

local function keepAtLeast(slices, bound)
  redis.call('BITOP', 'AND', FOUND, FOUND, atLeast(slices, bound))
end

local function keepBelow(slices, bound)
  redis.call('BITOP', 'AND', SPARE, FOUND, atLeast(slices, bound))
  redis.call('BITOP', 'XOR', FOUND, FOUND, SPARE)
end

-- Fills FOUND and returns the number of candidates.
local function findCandidates()
  fit(ALIVE, meta.size)
  local base = intersectAny(FOUND, { ALIVE, args.scope and scopeAt(args.scope) or nil }, args.any)
  if #args.all > 0 or base[1] ~= FOUND then intersect(FOUND, base, args.all) end
  redis.call('SETBIT', FOUND, '0', '0')
  local created = args.created
  if created and created.from then keepAtLeast(created.slices, created.from) end
  if created and created.to then keepBelow(created.slices, created.to) end
  return redis.call('BITCOUNT', FOUND)
end

-- Appends to `list` all `count` ordinals of a bitmap, in any order. Where there are many, searching
-- the bitmap for each value of a byte is several times quicker than a BITPOS for each ordinal.
local function collectAll(list, bitmap, count)
  if count * 200 < meta.size then return collect(list, bitmap, count) end
  local bytes, size = redis.call('GET', bitmap), #list
  local find, format, frexp = string.find, string.format, math.frexp
  for value = 1, 255 do
    local byte = string.char(value)
    local at = find(bytes, byte, 1, true)
    while at do
      local rest = value
      repeat
        local _, length = frexp(rest)
        size, rest = size + 1, rest - 2 ^ (length - 1)
        list[size] = format('%d', at * 8 - length)
      until rest == 0
      at = find(bytes, byte, at + 1, true)
    end
  end
  return list
end

local find = string.find

local function holdsTerm(row, text, term)
  local needles = term.needles
  for i = 1, #needles do
    if find(row, needles[i], text, true) then return true end
  end
  return term.id and string.sub(row, 1, #term.id) == term.id
end

local function isMatch(row)
  local text = find(row, '\1', 1, true)
  for i = 1, #terms do
    if not holdsTerm(row, text, terms[i]) then return false end
  end
  return true
end

-- By ordinal: its row if it matches every term, else false. No row is read twice in a call.
local checked, checkedCount = {}, 0

local function check(ordinals)
  local unread, size = {}, 0
  for i = 1, #ordinals do
    if checked[ordinals[i]] == nil then
      size = size + 1
      unread[size] = ordinals[i]
    end
  end
  for first = 1, size, 500 do
    local rows = redis.call('HMGET', ROWS, unpack(unread, first, math.min(first + 499, size)))
    for i = 1, #rows do
      local row = rows[i] or lost(ROWS)
      checked[unread[first + i - 1]] = isMatch(row) and row
    end
  end
  checkedCount = checkedCount + size
end

local function countMatches(ordinals)
  check(ordinals)
  local matches = 0
  for i = 1, #ordinals do
    if checked[ordinals[i]] then matches = matches + 1 end
  end
  return matches
end

local function matchingShare(bitmap, runLength)
  local sample = {}
  for run = 0, args.sampleRuns - 1 do
    collect(sample, bitmap, runLength, math.floor(meta.next * (run + args.sampleOffset) / args.sampleRuns))
  end
  if #sample == 0 then collect(sample, bitmap, runLength) end
  return countMatches(sample) / #sample
end

local hasProved = false

-- Whether the proofs are likely to cost less than the rows that they save.
local function isWorthProving(candidates)
  if hasProved then return candidates * BYTES_PER_ROW > 4 * meta.size end
  local columns = 0
  for _, branches in ipairs(args.proofs) do
    for _, positions in ipairs(branches) do columns = columns + #positions end
  end
  return candidates * BYTES_PER_ROW > 2 * columns * meta.size
end

-- Counts the matches in a part of FOUND. Reading a row costs most of a search, so it reads only
-- those of the candidates that the proofs do not settle.
local function countExactly(bitmap, candidates)
  local unproved = candidates
  if args.proofs and isWorthProving(candidates) then
    if not hasProved then intersectAny(PROVED, { FOUND }, args.proofs) end
    hasProved = true
    redis.call('BITOP', 'AND', SPARE, bitmap, PROVED)
    redis.call('BITOP', 'XOR', SPARE, SPARE, bitmap)
    bitmap, unproved = SPARE, redis.call('BITCOUNT', SPARE)
  end
  return candidates - unproved + countMatches(collectAll({}, bitmap, unproved))
end

-- How many of a bitmap's candidates match: [count, 1 if it is exact, candidates].
local function count(bitmap, candidates)
  if #terms == 0 or candidates == 0 then return { candidates, 1, candidates } end
  if candidates <= args.exactUpTo then return { countExactly(bitmap, candidates), 1, candidates } end
  local share = matchingShare(bitmap, SHORT_RUN)
  if share < 1 then share = matchingShare(bitmap, LONG_RUN) end
  return { math.ceil(candidates * share), 0, candidates }
end

local function dropScratch()
  redis.call('DEL', FOUND, SPARE, OTHER, BRANCH, PROVED, NOBODY)
end
