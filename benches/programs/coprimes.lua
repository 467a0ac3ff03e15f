local function gcd(a, b)
  while b ~= 0 do
    a, b = b, a % b
  end
  return a
end

local n = 1600
local pairs_found = 0
for a = 1, n do
  for b = 1, n do
    if gcd(a, b) == 1 then pairs_found = pairs_found + 1 end
  end
end
print(pairs_found)
