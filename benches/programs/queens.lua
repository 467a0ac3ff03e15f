local function is_safe(columns, row, column)
  for r = 1, row - 1 do
    local c = columns[r]
    if c == column or c - r == column - row or c + r == column + row then
      return false
    end
  end
  return true
end

local function place(columns, row, n)
  if row > n then return 1 end
  local ways = 0
  for column = 1, n do
    if is_safe(columns, row, column) then
      columns[row] = column
      ways = ways + place(columns, row + 1, n)
    end
  end
  return ways
end

for n = 4, 11 do print(place({}, 1, n)) end
