#!lua
-- Makes empty bitmaps for a new index: every key after the core ones. The last call of the series
-- passes `args.expected`, the likely number of users, and makes the index the one being built.
-- @include index

fence()
if redis.call('HGET', CONTROL, 'building') == args.index then return end
for position = 13, #KEYS do redis.call('SET', KEYS[position], '\128') end
if args.expected then
  redis.call('SET', ALIVE, '\128')
  redis.call('HSET', TENANT_SIZES, '', 0)
  redis.call('HSET', META, 'count', 0, 'next', 8, 'size', bitmapSize(args.expected * 1.01), 'horizon', 0)
  redis.call('HSET', CONTROL, 'building', args.index)
end
