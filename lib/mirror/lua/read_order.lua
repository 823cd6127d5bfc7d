#!lua flags=no-writes
-- Reads a stretch of one order, for rebalancing: whole buckets, compactly.
--   args.sort, args.after ('' for the start), args.limit, args.bucketSize
-- Reply: [ordinals as 32-bit little-endian integers, the last member of each full bucket]
-- @include index

open()
local from = args.after == '' and '-' or '(' .. args.after
local packed, ends = {}, {}
for i, member in ipairs(redis.call('ZRANGE', ORDERS[args.sort], from, '+', 'BYLEX', 'LIMIT', 0, args.limit)) do
  packed[i] = struct.pack('<I4', ordinalOf(member))
  if i % args.bucketSize == 0 then ends[#ends + 1] = member end
end
return { table.concat(packed), ends }
