#!lua
-- Replaces one order's ranking, and ranks the users who arrived while it was being worked out.
--   args.sort, args.bounds
--   args.ranking   position of the ranking
--   args.scratch   position of a scratch key
--   args.budget    the most late arrivals to rank; with more, nothing changes
--   ARGV[2]        bitmap of the ordinals that the new ranking covers
--   ARGV[3..14]    its slices
-- Reply: 1 if replaced, else 0.
-- @include index

local BOUNDS_PER_COMMAND = 500

local meta = open()
local LATE = KEYS[args.scratch]
redis.call('SET', LATE, ARGV[2])
redis.call('BITOP', 'AND', LATE, LATE, ALIVE)
redis.call('BITOP', 'XOR', LATE, LATE, ALIVE)
local late = collect({}, LATE, args.budget + 1)
redis.call('DEL', LATE)
if #late > args.budget then return 0 end

redis.call('DEL', KEYS[args.ranking])
for from = 1, #args.bounds, BOUNDS_PER_COMMAND do
  local members = {}
  for i = from, math.min(from + BOUNDS_PER_COMMAND - 1, #args.bounds) do
    members[#members + 1] = '0'
    members[#members + 1] = args.bounds[i]
  end
  redis.call('ZADD', KEYS[args.ranking], unpack(members))
end
redis.call('HSET', META, 'bounds' .. args.sort, #args.bounds)
for bit = 1, RANK_BITS do
  redis.call('SET', KEYS[args.ranking + bit], ARGV[2 + bit])
  fit(KEYS[args.ranking + bit], meta.size)
end
for _, ordinal in ipairs(late) do
  rank(args.ranking, membersOf(redis.call('HGET', ROWS, ordinal), ordinal)[args.sort], ordinal)
end
if args.balanced then redis.call('HSET', META, 'unbalanced', 0) end
return 1
