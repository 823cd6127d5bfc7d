#!lua flags=no-writes
-- Checks that Redis has lost nothing of an index: its core keys, and those named.
--   args.bitmaps    positions of bitmaps
--   args.rankings   positions of the three rankings' bounds
--   args.tenants    [{id, key: position of its list}]
-- Reply: [users, ordinals handed out, changes since the last rebalance]. Fails with LOST.
-- @include index

-- Hosted plans count the commands inside a script too, so bitmaps this small are read with one.
local SMALL_BYTES = 2048

local function checkSmallBitmaps(positions)
  local keys = {}
  for at, position in ipairs(positions) do keys[at] = KEYS[position] end
  for at, bytes in ipairs(redis.call('MGET', unpack(keys))) do
    if (bytes and string.byte(bytes) or 0) < 128 then lost(keys[at]) end
  end
end

local meta = open()
if redis.call('HEXISTS', TENANT_SIZES, '') == 0 then lost(TENANT_SIZES) end
if args.bitmaps and meta.size <= SMALL_BYTES then
  checkSmallBitmaps(args.bitmaps)
else
  for _, position in ipairs(args.bitmaps or {}) do checkBitmap(KEYS[position]) end
end
for sort, at in ipairs(args.rankings or {}) do checkBounds(at, sort) end
for _, tenant in ipairs(args.tenants or {}) do
  checkSize('STRLEN', KEYS[tenant.key], redis.call('HGET', TENANT_SIZES, tenant.id))
end
return { meta.count, meta.next, tonumber(redis.call('HGET', META, 'unbalanced') or 0) }
