#!lua flags=allow-oom
-- Counts the matches of a selection, under each of several further conditions.
--   args.conditions   lists of positions of bitmaps that a candidate must also be in
-- Reply: [count, 1 if it is exact, candidates] for the first few conditions. The call ends once it
-- has checked over `args.exactUpTo` rows, and the caller asks again for the rest.
-- @include selection

local counts = {}
findCandidates()
for number, positions in ipairs(args.conditions) do
  intersect(OTHER, { FOUND }, positions)
  counts[number] = count(OTHER, redis.call('BITCOUNT', OTHER))
  if checkedCount > args.exactUpTo then break end
end
dropScratch()
return counts
