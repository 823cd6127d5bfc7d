#!lua flags=allow-oom
-- Records a finished sync in one partition of a split index.
-- @include index
-- @include synced

open()
forgetDeletions(META, GONE)
forgetSeenRevisions()
if tonumber(redis.call('HGET', CONTROL, 'doubtedAt') or 0) <= tonumber(args.ticket) then
  redis.call('HDEL', CONTROL, 'doubtedAt')
end
