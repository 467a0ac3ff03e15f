local function escape_time(real, imaginary, limit)
  local x, y = 0.0, 0.0
  for i = 0, limit - 1 do
    local xx, yy = x * x, y * y
    if xx + yy > 4.0 then return i end
    y = 2.0 * x * y + imaginary
    x = xx - yy + real
  end
  return limit
end

local size = 500
local total = 0
for row = 0, size - 1 do
  for column = 0, size - 1 do
    total = total + escape_time(3.0 * column / size - 2.0, 2.0 * row / size - 1.0, 150)
  end
end
print(total)
