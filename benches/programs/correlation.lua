local function lagged_correlation(series, lag)
  local sum_x, sum_y = 0, 0
  local n = #series - lag
  for i = 1, n do
    sum_x = sum_x + series[i]
    sum_y = sum_y + series[i + lag]
  end
  local mean_x, mean_y = sum_x / n, sum_y / n

  local xy, xx, yy = 0, 0, 0
  for i = 1, n do
    local dx = series[i] - mean_x
    local dy = series[i + lag] - mean_y
    xy = xy + dx * dy
    xx = xx + dx ^ 2
    yy = yy + dy ^ 2
  end
  return xy / math.sqrt(xx * yy)
end

local series = {}
local seed, level = 42, 0.0
for i = 1, 50000 do
  seed = seed * 16807 % 2147483647
  level = 0.95 * level + seed / 2147483647.0
  series[i] = level
end

local total = 0.0
for lag = 1, 120 do total = total + lagged_correlation(series, lag) end
print(total)
