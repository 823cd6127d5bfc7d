#!lua flags=allow-oom
-- Records a failed sync.
--   args.error, args.record
-- @include state

fence()
updateState(function(state)
  state.error = args.error
  if state.status ~= 'empty' then state.status = 'failed' end
end)
record(args.record)
