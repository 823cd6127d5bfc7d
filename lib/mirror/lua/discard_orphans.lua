#!lua flags=allow-oom
-- Deletes summaries of users that the index does not hold.
--   args.ids   one for each key after the core ones, which are their summaries
-- @include index

open()
for i, id in ipairs(args.ids) do
  if not findEntry(id) then redis.call('DEL', KEYS[12 + i]) end
end
