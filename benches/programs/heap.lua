local floor = math.floor

local function insert(heap, x)
  local i = #heap + 1
  while i > 1 do
    local parent = floor(i / 2)
    if heap[parent] <= x then break end
    heap[i] = heap[parent]
    i = parent
  end
  heap[i] = x
end

local function take_least(heap)
  local n = #heap - 1
  local least, x = heap[1], heap[n + 1]
  heap[n + 1] = nil
  if n == 0 then return least end
  local i = 1
  while 2 * i <= n do
    local child = 2 * i
    if child < n and heap[child + 1] < heap[child] then child = child + 1 end
    if x <= heap[child] then break end
    heap[i] = heap[child]
    i = child
  end
  heap[i] = x
  return least
end

local heap = {}
local seed, now, checksum = 42, 0, 0
for _ = 1, 60 do
  for _ = 1, 5000 do
    seed = seed * 16807 % 2147483647
    insert(heap, now + seed % 100000)
  end
  while #heap > 0 do
    now = take_least(heap)
    checksum = (checksum * 31 + now) % 1000000007
  end
end
print(checksum)
