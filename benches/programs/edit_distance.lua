local function random_sequence(length, seed)
  local v = {}
  for i = 1, length do
    seed = seed * 16807 % 2147483647
    v[i] = seed % 4
  end
  return v
end

local function edit_distance(a, b)
  local n, m = #a, #b
  local cost = {}
  for i = 0, n do cost[i] = { i } end
  for j = 0, m do cost[0][j + 1] = j end

  for i = 1, n do
    local above, row = cost[i - 1], cost[i]
    for j = 1, m do
      local best = above[j]
      if a[i] ~= b[j] then
        if above[j + 1] < best then best = above[j + 1] end
        if row[j] < best then best = row[j] end
        best = best + 1
      end
      row[j + 1] = best
    end
  end
  return cost[n][m + 1]
end

local total = 0
for pair = 1, 30 do
  total = total + edit_distance(random_sequence(400, pair), random_sequence(500, 1000 + pair))
end
print(total)
