local function generate(n, shift)
  local m = {}
  for i = 0, n - 1 do
    local row = {}
    for j = 0, n - 1 do row[j + 1] = (i + shift) / (i + 2 * j + 1) end
    m[i + 1] = row
  end
  return m
end

local function multiply(a, b)
  local product = {}
  for i = 1, #a do
    local left, row = a[i], {}
    for j = 1, #b[1] do
      local total = 0.0
      for k = 1, #left do total = total + left[k] * b[k][j] end
      row[j] = total
    end
    product[i] = row
  end
  return product
end

local n = 100
local total = 0.0
for shift = 0.5, 15 do
  local product = multiply(generate(n, shift), generate(n, 1.5))
  for i = 1, n do total = total + product[i][i] end
end
print(total)
