-- Globals are the point of this program.
local floor = math.floor

n = 30000
v = {}
seed = 42
i = 1
while i <= n do
  seed = seed * 16807 % 2147483647
  v[i] = seed % 120000
  i = i + 1
end

gap = floor(n / 2)
while gap > 0 do
  i = gap + 1
  while i <= n do
    held = v[i]
    j = i
    while j > gap and v[j - gap] > held do
      v[j] = v[j - gap]
      j = j - gap
    end
    v[j] = held
    i = i + 1
  end
  gap = floor(gap / 2)
end

found = 0
wanted = 0
while wanted < 120000 do
  low = 1
  high = n
  while low < high do
    middle = floor((low + high) / 2)
    if v[middle] < wanted then low = middle + 1 else high = middle end
  end
  if v[low] == wanted then found = found + 1 end
  wanted = wanted + 3
end
print(found, v[floor(n / 2) + 1])
