local function map(v, f)
  local result = {}
  for i = 1, #v do result[i] = f(v[i]) end
  return result
end

local function filter(v, f)
  local result, n = {}, 0
  for i = 1, #v do
    local x = v[i]
    if f(x) then
      n = n + 1
      result[n] = x
    end
  end
  return result
end

local function fold(v, so_far, f)
  for i = 1, #v do so_far = f(so_far, v[i]) end
  return so_far
end

local numbers = {}
for i = 1, 2000 do numbers[i] = i end
local total = 0
for round = 1, 1000 do
  local divisor = round % 5 + 2
  local scaled = map(numbers, function(x) return x * round + 1 end)
  local kept = filter(scaled, function(x) return x % divisor ~= 0 end)
  local squares = map(kept, function(x) return x * x % 1009 end)
  total = total + fold(squares, 0, function(so_far, x) return so_far + x end)
end
print(total)
