-- File-level locals are what a Lua program uses for shared state.
local seed, hits, throws = 42, 0, 0

local function uniform()
  seed = seed * 16807 % 2147483647
  return seed / 2147483647.0
end

local function throw_dart()
  local x = uniform()
  local y = uniform()
  throws = throws + 1
  if x * x + y * y <= 1.0 then hits = hits + 1 end
end

while throws < 2500000 do throw_dart() end
print(4.0 * hits / throws)
