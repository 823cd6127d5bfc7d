#!lua flags=no-writes
-- One step of SCAN, for a sync's clean-up. As a script it reaches the right node of a cluster.
--   args.cursor, args.pattern
-- Reply: [cursor, keys]
-- @include control

return redis.call('SCAN', args.cursor, 'MATCH', args.pattern, 'COUNT', 1000)
