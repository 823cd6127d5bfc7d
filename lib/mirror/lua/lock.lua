#!lua flags=allow-oom
-- Takes or releases a set of write locks, all or none. Taking one's own locks again renews them.
--   KEYS          the locks
--   args.action   'take' or 'release'
--   args.owner, args.ttlMs
-- Reply: 0 if another owner holds one of the locks to be taken, else 1.

local args = cjson.decode(ARGV[1])

if args.action == 'release' then
  for _, key in ipairs(KEYS) do
    if redis.call('GET', key) == args.owner then redis.call('DEL', key) end
  end
  return 1
end

for _, key in ipairs(KEYS) do
  local holder = redis.call('GET', key)
  if holder and holder ~= args.owner then return 0 end
end
for _, key in ipairs(KEYS) do redis.call('SET', key, args.owner, 'PX', args.ttlMs) end
return 1
