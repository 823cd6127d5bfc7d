#!lua flags=allow-oom
-- Reads the control hash of one partition of a split index, `args.index`.
-- Reply: [revision, 1 if it may have lost writes since the last sync began]. Fails with LOST.
-- @include control
-- @include replaced

-- A partition's `building` names the index that it belongs to, also while that index serves.
if building ~= args.index then refuse('LOST', CONTROL) end
if wasReplaced() then redis.call('HSET', CONTROL, 'doubtedAt', tick()) end
return { giveRevision() or '0', redis.call('HEXISTS', CONTROL, 'doubtedAt') }
