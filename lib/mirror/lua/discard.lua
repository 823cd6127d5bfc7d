#!lua flags=allow-oom
-- Deletes the keys of indexes that are no longer in use: every key after the first two.
-- @include control

fence()
if #KEYS > 2 then redis.call('UNLINK', unpack(KEYS, 3)) end
