local function counter()
  local count = 0
  return function()
    count = count + 1
    return count
  end
end

local function adder(n) return function(x) return x + n end end
local function chain(f, g) return function(x) return g(f(x)) end end

local total = 0
for i = 0, 599999 do
  local next = counter()
  local step = chain(adder(i), function(x) return x * 3 % 1000003 end)
  for _ = 1, 5 do total = step(total + next()) end
end
print(total)
