local sqrt = math.sqrt

local function body(x, z, vy, mass)
  return { x = x, y = 0.0, z = z, vx = 0.0, vy = vy, vz = 0.0, mass = mass }
end

local function advance(bodies, dt)
  local n = #bodies
  for i = 1, n do
    local a = bodies[i]
    for j = i + 1, n do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local squared = dx * dx + dy * dy + dz * dz
      local pull = dt / (squared * sqrt(squared))
      local on_a, on_b = b.mass * pull, a.mass * pull
      a.vx = a.vx - dx * on_a
      a.vy = a.vy - dy * on_a
      a.vz = a.vz - dz * on_a
      b.vx = b.vx + dx * on_b
      b.vy = b.vy + dy * on_b
      b.vz = b.vz + dz * on_b
    end
  end
  for i = 1, n do
    local b = bodies[i]
    b.x = b.x + dt * b.vx
    b.y = b.y + dt * b.vy
    b.z = b.z + dt * b.vz
  end
end

local bodies = { body(0.0, 0.0, 0.0, 1.0) }
for k = 1, 4 do bodies[#bodies + 1] = body(2.0 * k, 0.1 * k, 1 / sqrt(2.0 * k), 0.0001 * k) end

for _ = 1, 100000 do advance(bodies, 0.001) end

local energy = 0.0
for _, b in ipairs(bodies) do
  energy = energy + 0.5 * b.mass * (b.vx * b.vx + b.vy * b.vy + b.vz * b.vz)
end
print(energy, bodies[2].x)
