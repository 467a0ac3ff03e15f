-- A leaf is nil.
local function insert(tree, x)
  if not tree then return { key = x } end
  local key = tree.key
  if x < key then return { left = insert(tree.left, x), key = key, right = tree.right } end
  if x > key then return { left = tree.left, key = key, right = insert(tree.right, x) } end
  return tree
end

local function weigh(tree, depth)
  if not tree then return 0 end
  return weigh(tree.left, depth + 1) + tree.key * depth + weigh(tree.right, depth + 1)
end

local seed, total = 42, 0
for _ = 1, 55 do
  local tree = nil
  for i = 1, 2000 do
    seed = seed * 16807 % 2147483647
    tree = insert(tree, seed % 10000)
    if i % 100 == 0 then total = (total + weigh(tree, 1)) % 1000000007 end
  end
end
print(total)
