#!lua flags=allow-oom
-- Keeps a sync's progress in one partition of a split index, so that a restore takes it back
-- together with the data.
--   args.progress   the new value, if any
-- Reply: the value.
-- @include index

open()
if args.progress then redis.call('HSET', CONTROL, 'progress', args.progress) end
return redis.call('HGET', CONTROL, 'progress') or ''
