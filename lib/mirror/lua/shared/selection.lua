-- Turns a selection into a bitmap of candidates, and checks candidates against their text.
--   args.scratch  position of three scratch keys
--   args.all      positions of bitmaps that a candidate must be in
--   args.any      groups of such lists, of which a candidate must satisfy one a group
--   args.scope    position of a cached scope: its bitmap, then its hash of tenants
--   args.terms    [{id, needles}]
-- @include index

-- Scratch bitmaps, padding and scope upkeep need not reach a replica or the append-only file.
if redis.set_repl then redis.set_repl(redis.REPL_NONE) end

local FOUND, SPARE, OTHER = unpack(KEYS, args.scratch, args.scratch + 2)
local meta = open()
local unfiltered = #args.all == 0 and #args.terms == 0 and not args.scope

local function bitmapAt(position)
  checkBitmap(KEYS[position])
  fit(KEYS[position], meta.size)
  return KEYS[position]
end

-- An ordinal's tenants never change, so a cached scope only lacks the newest ordinals.
local function currentScope()
  local bitmap, tenants = KEYS[args.scope], KEYS[args.scope + 1]
  local covered = tonumber(redis.call('HGET', tenants, ''))
  if not covered or redis.call('EXISTS', bitmap) == 0 or meta.next - covered > redis.call('LLEN', RECENT) then
    refuse('NOSCOPE', 'the scope is not cached')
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

-- Redis 7.0 takes its fast path for at most 16 keys.
local function intersect(target, sources, positions)
  for _, position in ipairs(positions) do
    if #sources == 16 then
      redis.call('BITOP', 'AND', target, unpack(sources))
      sources = { target }
    end
    sources[#sources + 1] = bitmapAt(position)
  end
  redis.call('BITOP', 'AND', target, unpack(sources))
end

-- Fills FOUND and returns the number of candidates.
local function findCandidates()
  fit(ALIVE, meta.size)
  local base = { ALIVE, args.scope and currentScope() or nil }
  for _, branches in ipairs(args.any) do
    intersect(SPARE, {}, branches[1])
    for branch = 2, #branches do
      intersect(OTHER, {}, branches[branch])
      redis.call('BITOP', 'OR', SPARE, SPARE, OTHER)
    end
    redis.call('BITOP', 'AND', FOUND, SPARE, unpack(base))
    base = { FOUND }
  end
  if #args.all > 0 or base[1] ~= FOUND then intersect(FOUND, base, args.all) end
  redis.call('SETBIT', FOUND, '0', '0')
  return redis.call('BITCOUNT', FOUND)
end

local function holdsTerm(row, text, term)
  for _, needle in ipairs(term.needles) do
    if string.find(row, needle, text, true) then return true end
  end
  return term.id and string.sub(row, 1, #term.id) == term.id
end

local function isMatch(row)
  local text = string.find(row, '\1', 1, true)
  for _, term in ipairs(args.terms) do
    if not holdsTerm(row, text, term) then return false end
  end
  return true
end

-- Calls `visit(row)` for each of the ordinals that matches every term.
local function eachMatch(ordinals, visit)
  for first = 1, #ordinals, 500 do
    local rows = redis.call('HMGET', ROWS, unpack(ordinals, first, math.min(first + 499, #ordinals)))
    for _, row in ipairs(rows) do
      if not row then lost(ROWS) end
      if isMatch(row) then visit(row) end
    end
  end
end

local function dropScratch()
  redis.call('DEL', FOUND, SPARE, OTHER)
end
