local function roman(n, values, symbols)
  local text = ""
  for i = 1, #values do
    while n >= values[i] do
      text = text .. symbols[i]
      n = n - values[i]
    end
  end
  return text
end

local values = { 1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1 }
local symbols = { "M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I" }
local seed = 42
local previous, rises = "", 0
for _ = 1, 500000 do
  seed = seed * 16807 % 2147483647
  local numeral = roman(seed % 3999 + 1, values, symbols)
  if numeral > previous then rises = rises + 1 end
  previous = numeral
end
print(rises)
print(previous)
