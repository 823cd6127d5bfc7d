#!lua
-- Writes the bits of reserved ordinals into columns: every key after the core ones.
--   args.first     the first of the ordinals
--   args.offsets   for each column, which of the ordinals to set; or else
--   ARGV[2]        for each column, an equal number of whole bytes
-- @include index

local meta = open()
local columns = #KEYS - 12
for column = 1, columns do
  local key = KEYS[12 + column]
  fit(key, meta.size)
  if args.offsets then
    for _, offset in ipairs(args.offsets[column]) do redis.call('SETBIT', key, args.first + offset, '1') end
  else
    local width = #ARGV[2] / columns
    redis.call('SETRANGE', key, args.first / 8, string.sub(ARGV[2], (column - 1) * width + 1, column * width))
  end
end
