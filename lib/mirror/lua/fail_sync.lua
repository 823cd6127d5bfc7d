#!lua flags=allow-oom
-- Records a failed sync.
--   args.error, args.record
--   args.resumable   keep the checkpoint for the next attempt
-- @include state

fence()
if isRecorded(args.record) then return end
updateState(function(state)
  state.error = args.error
  if state.status ~= 'empty' then state.status = 'failed' end
end)
record(args.record)
redis.call('HINCRBY', CONTROL, 'failures', 1)
if not args.resumable then redis.call('HDEL', CONTROL, 'checkpoint') end
