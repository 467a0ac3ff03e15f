local function grow(depth)
  if depth == 0 then return { false, false } end
  return { grow(depth - 1), grow(depth - 1) }
end

local function nodes(tree)
  if not tree[1] then return 1 end
  return 1 + nodes(tree[1]) + nodes(tree[2])
end

local lasting = grow(14)
local trees = 4096
for depth = 4, 12, 2 do
  local total = 0
  for _ = 1, trees do total = total + nodes(grow(depth)) end
  print(depth, total)
  trees = math.floor(trees / 4)
end
print(nodes(lasting))
