local exp, log, floor, min, max = math.exp, math.log, math.floor, math.min, math.max

local seed = 42
local wait, longest, goodwill = 0.0, 0.0, 0.0
local minutes = {}
for i = 1, 20 do minutes[i] = 0 end
for _ = 1, 1000000 do
  seed = seed * 16807 % 2147483647
  local gap = -log(seed / 2147483647.0)
  seed = seed * 16807 % 2147483647
  local service = min(-0.9 * log(seed / 2147483647.0), 4.0)

  wait = max(0.0, wait + service - gap)
  longest = max(longest, wait)
  goodwill = goodwill + exp(-wait / 5)
  local minute = min(floor(wait), 19) + 1
  minutes[minute] = minutes[minute] + 1
end
print(longest, goodwill, minutes[1], minutes[20])
