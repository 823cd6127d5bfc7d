#!lua flags=allow-oom
-- Finds the next stretch of matches in one order, with bounded work. The caller sorts them, and
-- calls again from `reached` until it has a page.
--   args.sort, args.ascending
--   args.ranking  position of that order's ranking
--   args.after    where the stretch starts, exclusive; '' for the start of the order
--   args.want     how many matches to aim for
--   args.few      up to this many candidates are all taken at once
--   args.budget   the most candidates or members that one call may read
--   args.counted  also count the matches, and the users in the scope at `args.whole`, or else all
-- Reply: [reached, members, [matches, 1 if exact, candidates], users]. Members holds every match
-- after `after` up to `reached` ('' for the end of the order), and may hold some from before `after`.
-- @include selection

local ORDER, BOUNDS = ORDERS[args.sort], KEYS[args.ranking]
local ascending = args.ascending

-- Members strictly between two points, nearest first; '' leaves that end open.
local function membersBetween(from, to, limit)
  local first, last = '-', '+'
  if not ascending then first, last = last, first end
  return redis.call(ascending and 'ZRANGEBYLEX' or 'ZREVRANGEBYLEX', ORDER,
    from == '' and first or '(' .. from, to == '' and last or '(' .. to, 'LIMIT', 0, limit)
end

local function matching(ordinals)
  local fields, members = string.rep('s', 1 + args.sort), {}
  check(ordinals)
  for _, ordinal in ipairs(ordinals) do
    local row = checked[ordinal]
    if row then
      members[#members + 1] = select(1 + args.sort, struct.unpack(fields, row)) .. '\0' .. string.match(row, '%Z*')
    end
  end
  return members
end

-- Reads the order itself, which is quickest where candidates are dense. Stops early when a step
-- finds none: they are then clustered elsewhere.
local function walk(from, to, step, steps)
  local found = {}
  for _ = 1, steps do
    local members, ordinals, candidates = membersBetween(from, to, step), {}, {}
    for _, member in ipairs(members) do
      local ordinal = ordinalOf(member)
      if redis.call('GETBIT', FOUND, ordinal) == 1 then
        ordinals[#ordinals + 1], candidates[#candidates + 1] = ordinal, member
      end
    end
    if #terms > 0 then check(ordinals) end
    for i, member in ipairs(candidates) do
      if #terms == 0 or checked[ordinals[i]] then found[#found + 1] = member end
    end
    if #members < step then return { to, found } end
    from = members[#members]
    if #found >= args.want or #ordinals == 0 then break end
  end
  return { from, found }
end

local SLICES = args.ranking + 1

local function bitsOf(bucket)
  local bits = {}
  for bit = 0, RANK_BITS - 1 do bits[bit + 1] = math.floor(bucket / 2 ^ bit) % 2 end
  return bits
end

-- Drops the candidates in buckets that lie wholly before `after`. Returns the first bucket left.
local function skipPassedBuckets(lastBucket)
  if args.after == '' then return ascending and 0 or lastBucket end
  local bucket = redis.call('ZLEXCOUNT', BOUNDS, '-', (ascending and '[' or '(') .. args.after)
  if ascending and bucket > 0 then
    keepAtLeast(SLICES, bitsOf(bucket))
  elseif not ascending and bucket < lastBucket then
    keepBelow(SLICES, bitsOf(bucket + 1))
  end
  return bucket
end

-- Where a bucket begins; '' beyond either end.
local function bound(bucket)
  return bucket > 0 and redis.call('ZRANGE', BOUNDS, bucket - 1, bucket - 1)[1] or ''
end

-- Halves the range of buckets until few candidates are left in it, taking each nearer half that is
-- too small to fill the page. Returns those ordinals, the range, and how many FOUND still holds.
local function narrow(left, need)
  local ordinals, low, width = {}, 0, 2 ^ RANK_BITS
  for bit = RANK_BITS - 1, 0, -1 do
    if #ordinals + left <= 2 * need then break end
    redis.call('BITOP', 'AND', SPARE, FOUND, bitmapAt(SLICES + bit))
    local upper = redis.call('BITCOUNT', SPARE)
    local near = ascending and left - upper or upper
    local takeNear = #ordinals + near < need
    local keepUpper = takeNear == ascending
    if upper > 0 and (not keepUpper or takeNear and near > 0) then
      redis.call('BITOP', 'XOR', FOUND, FOUND, SPARE)
    end
    if takeNear then collectAll(ordinals, ascending and FOUND or SPARE, near) end
    width = width / 2
    if keepUpper then
      FOUND, SPARE, low, left = SPARE, FOUND, low + width, upper
    else
      left = left - upper
    end
  end
  return ordinals, low, width, left
end

local function findByRank(candidates)
  checkBounds(args.ranking, args.sort)
  local lastBucket = redis.call('ZCARD', BOUNDS)
  local firstBucket, need = skipPassedBuckets(lastBucket), args.want
  if args.after ~= '' then
    -- Part of the first bucket has been seen already.
    need = math.min(need + math.floor(candidates / (lastBucket + 1)), args.budget)
    candidates = redis.call('BITCOUNT', FOUND)
  end

  local ordinals, low, width, left = narrow(candidates, need)
  local nearEdge, farEdge = low, low + width
  if not ascending then nearEdge, farEdge = farEdge, nearEdge end
  if width > 1 or left <= args.budget then
    collectAll(ordinals, FOUND, left)
    return { #ordinals == candidates and '' or bound(farEdge), matching(ordinals) }
  end
  -- One bucket has grown too full to take whole.
  if #ordinals > 0 then return { bound(nearEdge), matching(ordinals) } end
  local step = math.min(args.want * 2, args.budget)
  return walk(low == firstBucket and args.after or bound(nearEdge), bound(farEdge), step, args.budget / step)
end

local function findStretch(candidates)
  if unfiltered then
    local members = membersBetween(args.after, '', args.want)
    return { #members < args.want and '' or members[#members], members }
  end
  if candidates <= args.few then return { '', matching(collectAll({}, FOUND, candidates)) } end
  if candidates * 8 >= meta.count then
    local step = math.min(math.ceil(args.want * meta.count / candidates / 2), args.budget)
    local stretch = walk(args.after, '', step, math.min(4, args.budget / step))
    if stretch[1] == '' or #stretch[2] > 0 then return stretch end
  end
  return findByRank(candidates)
end

local function countWhole()
  if not args.whole then return meta.count end
  fit(ALIVE, meta.size)
  redis.call('BITOP', 'AND', OTHER, ALIVE, scopeAt(args.whole))
  return redis.call('BITCOUNT', OTHER)
end

local whole = args.counted and countWhole()
local candidates = unfiltered and meta.count or findCandidates()
local matches = args.counted and count(FOUND, candidates)
local reached, members = unpack(findStretch(candidates))
dropScratch()
return { reached, members, matches, whole }
