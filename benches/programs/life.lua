local function step(board)
  local rows, columns = #board, #board[1]
  local next = {}
  for r = 1, rows do
    local up, row, down = board[(r - 2) % rows + 1], board[r], board[r % rows + 1]
    local fresh = {}
    for c = 1, columns do
      local left, right = (c - 2) % columns + 1, c % columns + 1
      local neighbours = up[left] + up[c] + up[right]
        + row[left] + row[right]
        + down[left] + down[c] + down[right]
      fresh[c] = (neighbours == 3 or neighbours == 2 and row[c] == 1) and 1 or 0
    end
    next[r] = fresh
  end
  return next
end

local board = {}
local seed = 42
for r = 1, 60 do
  board[r] = {}
  for c = 1, 80 do
    seed = seed * 16807 % 2147483647
    board[r][c] = seed % 3 == 0 and 1 or 0
  end
end

for _ = 1, 500 do board = step(board) end

local alive = 0
for _, row in ipairs(board) do
  for _, cell in ipairs(row) do alive = alive + cell end
end
print(alive)
