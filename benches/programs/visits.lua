local max = math.max

local cells, districts = {}, {}
local seasons = { "spring", "summer", "autumn", "winter" }
local x, y, seed = 0, 0, 42
for step = 0, 399999 do
  seed = seed * 16807 % 2147483647
  x = (x + seed % 3 - 1) % 200
  y = (y + seed % 5 - 2) % 200

  local cell = x .. "," .. y
  cells[cell] = (cells[cell] or 0) + 1

  local district = "district-" .. x - x % 10 .. "/" .. seasons[step % 4 + 1]
  districts[district] = (districts[district] or 0) + 1
end

local visited, most = 0, 0
for _, visits in pairs(cells) do
  visited = visited + 1
  most = max(most, visits)
end
print(visited, most, districts["district-0/winter"])
