local floor = math.floor

local function quicksort(v, low, high)
  if low < high then
    local pivot = v[floor((low + high) / 2)]
    local i, j = low, high
    while i <= j do
      while v[i] < pivot do i = i + 1 end
      while v[j] > pivot do j = j - 1 end
      if i <= j then
        v[i], v[j] = v[j], v[i]
        i = i + 1
        j = j - 1
      end
    end
    quicksort(v, low, j)
    quicksort(v, i, high)
  end
end

local n = 500000
local v = {}
local seed = 42
for i = 1, n do
  seed = seed * 16807 % 2147483647
  v[i] = seed % 1000000
end

quicksort(v, 1, n)

local checksum = 0
for i = 1, n do checksum = (checksum * 31 + v[i]) % 1000000007 end
print(checksum)
