#!lua flags=allow-oom
-- Deletes the keys of indexes that are no longer in use: every key after the first two.
-- @include control

fence()
redis.call('UNLINK', unpack(KEYS, 3))
