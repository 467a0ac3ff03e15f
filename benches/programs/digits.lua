local floor = math.floor

local function digit_sum(n)
  local total = 0
  while n > 0 do
    total = total + n % 10
    n = floor(n / 10)
  end
  return total
end

local function reversed(n)
  local result = 0
  while n > 0 do
    result = result * 10 + n % 10
    n = floor(n / 10)
  end
  return result
end

local multiples, palindromes = 0, 0
for n = 1, 999999 do
  if n % digit_sum(n) == 0 then multiples = multiples + 1 end
  if reversed(n) == n then palindromes = palindromes + 1 end
end
print(multiples, palindromes)
