#!lua flags=allow-oom
-- Notes that a write to Kratos is under way, so that it is missed if its instance dies.
--   args.token, args.timeoutMs
-- @include state

redis.call('ZADD', PENDING, microseconds() + args.timeoutMs * 1000, args.token)
