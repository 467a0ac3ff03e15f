local sqrt = math.sqrt

local function add(a, b)
  return { a[1] + b[1], a[2] + b[2], a[3] + b[3] }
end

local function scale(a, factor)
  return { a[1] * factor, a[2] * factor, a[3] * factor }
end

local function norm(a)
  return sqrt(a[1] * a[1] + a[2] * a[2] + a[3] * a[3])
end

local position = { 1.0, 0.0, 0.0 }
local velocity = { 0.0, 1.1, 0.2 }
local dt = 0.0001
for _ = 1, 500000 do
  local r = norm(position)
  velocity = add(velocity, scale(position, -dt / (r * r * r)))
  position = add(position, scale(velocity, dt))
end
print(norm(position))
print(norm(velocity))
