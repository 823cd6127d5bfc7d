#!lua flags=allow-oom
-- Tries what the other scripts need, on scratch keys that it deletes again.
--   KEYS[1..5]   a string, a second string, a hash, a list and a sorted set
-- Reply: the commands and Lua libraries that are missing or refused.

local STRING, TARGET, HASH, LIST, ZSET = unpack(KEYS)
local missing = {}

for _, call in ipairs({
  { 'TIME' }, { 'SCAN', 0, 'MATCH', STRING, 'COUNT', 1 }, { 'EXISTS', STRING },
  { 'MSET', STRING, 'a' }, { 'SET', STRING, 'a', 'PX', 60000 }, { 'GET', STRING }, { 'MGET', STRING },
  { 'APPEND', STRING, 'a' }, { 'SETRANGE', STRING, 0, 'a' }, { 'STRLEN', STRING },
  { 'SETBIT', STRING, 0, 1 }, { 'GETBIT', STRING, 0 }, { 'BITCOUNT', STRING },
  { 'BITPOS', STRING, 1, 0, -1, 'BIT' }, { 'BITOP', 'XOR', TARGET, STRING, STRING },
  { 'HSET', HASH, 'a', 1 }, { 'HSETNX', HASH, 'a', 1 }, { 'HINCRBY', HASH, 'a', 1 }, { 'HGET', HASH, 'a' },
  { 'HMGET', HASH, 'a' }, { 'HGETALL', HASH }, { 'HKEYS', HASH }, { 'HLEN', HASH },
  { 'HEXISTS', HASH, 'a' }, { 'HDEL', HASH, 'a' },
  { 'LPUSH', LIST, 'a' }, { 'RPUSH', LIST, 'a' }, { 'LLEN', LIST }, { 'LPOS', LIST, 'a' },
  { 'LINDEX', LIST, 0 }, { 'LRANGE', LIST, 0, -1 }, { 'LTRIM', LIST, 0, 0 }, { 'LREM', LIST, 0, 'a' },
  { 'ZADD', ZSET, 'NX', '+inf', '' }, { 'ZCARD', ZSET }, { 'ZSCORE', ZSET, '' }, { 'ZLEXCOUNT', ZSET, '-', '+' },
  { 'ZRANGE', ZSET, '-', '+', 'BYLEX' }, { 'ZRANGEBYLEX', ZSET, '-', '+' }, { 'ZREVRANGEBYLEX', ZSET, '+', '-' },
  { 'ZREMRANGEBYSCORE', ZSET, 0, 0 }, { 'ZREM', ZSET, '' },
  { 'DEL', unpack(KEYS) }, { 'UNLINK', unpack(KEYS) },
}) do
  if not pcall(redis.call, unpack(call)) then missing[#missing + 1] = call[1] end
end

if not pcall(function() return cjson.decode(cjson.encode({ cjson.null })) end) then
  missing[#missing + 1] = "Lua's cjson"
end
if not pcall(function() return struct.unpack('<I4', struct.pack('<I4', 1)) end) then
  missing[#missing + 1] = "Lua's struct"
end
return missing
