#!lua
-- Writes the bits of reserved ordinals into columns: the keys between the core ones and the last.
--   args.first         the first of the ordinals
--   args.growthBytes   a column that has to grow is copied; the call ends after copying this much
--   args.values        these are columns of values, and are made if they are new
--   args.offsets       for each column, which of the ordinals to set; or else
--   ARGV[2]            for each column, an equal number of whole bytes
-- Result: how many columns were written, at least one.
-- @include once

local meta = open()
local columns, copied = #KEYS - 13, 0
local byte, width = digits(args.first / 8), ARGV[2] and #ARGV[2] / columns

return once(function()
  for column = 1, columns do
    local key = KEYS[12 + column]
    if args.values and redis.call('HSETNX', META, nameOf(key), '') == 1 then redis.call('SET', key, '\128') end
    if args.offsets then
      copied = copied + fit(key, meta.size)
      for _, offset in ipairs(args.offsets[column]) do redis.call('SETBIT', key, args.first + offset, '1') end
    elseif redis.call('SETRANGE', key, byte, string.sub(ARGV[2], (column - 1) * width + 1, column * width)) < meta.size then
      copied = copied + fit(key, meta.size)
    end
    if copied >= args.growthBytes then return column end
  end
  return columns
end)
