#!lua flags=allow-oom
-- Counts the matches of a selection, with bounded work.
--   args.from        the ordinal at which to go on checking candidates
--   args.budget      the most candidates that one call may check
--   args.exactUpTo   with more candidates than this, a sample gives an estimate
-- Reply: [matches, exact, ordinal to go on from or 0]
-- @include selection

local SAMPLE_RUNS, RUN_LENGTH = 16, 25

local function countMatches(ordinals)
  local matches = 0
  eachMatch(ordinals, function() matches = matches + 1 end)
  return matches
end

local function count()
  if unfiltered then return { meta.count, 1, 0 } end
  local candidates = findCandidates()
  if #args.terms == 0 or candidates == 0 then return { candidates, 1, 0 } end
  if args.from == 0 and candidates > args.exactUpTo then
    local sample = {}
    for run = 0, SAMPLE_RUNS - 1 do
      collect(sample, FOUND, RUN_LENGTH, math.floor(meta.next * run / SAMPLE_RUNS))
    end
    return { math.ceil(candidates * countMatches(sample) / #sample), 0, 0 }
  end
  local ordinals = collect({}, FOUND, math.min(candidates, args.budget), args.from)
  local more = #ordinals == args.budget and candidates > args.budget
  return { countMatches(ordinals), 1, more and ordinals[#ordinals] + 1 or 0 }
end

local reply = count()
dropScratch()
return reply
