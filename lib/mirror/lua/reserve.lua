#!lua
-- Hands out consecutive ordinals, and lists them under their tenants. They stay invisible until
-- commit.lua marks them alive.
--   args.aligned   start and end on a byte, so that whole bytes of a column can be written
--   args.recent    for each ordinal, its tenant ids as JSON
--   args.tenants   [{id, key: position of its list, offsets: which of the ordinals belong}]
-- Result: the first ordinal.
-- @include once

local RECENT_LENGTH = 4096

local meta = open()
if redis.call('HEXISTS', TENANT_SIZES, '') == 0 then lost(TENANT_SIZES) end

local function aligned(ordinal)
  return args.aligned and math.ceil(ordinal / 8) * 8 or ordinal
end

return once(function()
  local first = aligned(meta.next)
  local after = aligned(first + #args.recent)
  redis.call('HSET', META, 'next', after, 'size', math.max(meta.size, bitmapSize(after)))

  local recent = {}
  for ordinal = meta.next, after - 1 do recent[#recent + 1] = args.recent[ordinal - first + 1] or '[]' end
  redis.call('RPUSH', RECENT, unpack(recent))
  redis.call('LTRIM', RECENT, -RECENT_LENGTH, -1)

  for _, tenant in ipairs(args.tenants) do
    local packed = {}
    for i, offset in ipairs(tenant.offsets) do packed[i] = struct.pack('<I4', first + offset) end
    local length = redis.call('APPEND', KEYS[tenant.key], table.concat(packed))
    if redis.call('HINCRBY', TENANT_SIZES, tenant.id, digits(4 * #packed)) ~= length then lost(KEYS[tenant.key]) end
  end
  return first
end)
