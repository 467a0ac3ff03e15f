from math import sqrt


class Body:
    def __init__(self, x: float, z: float, vy: float, mass: float) -> None:
        self.x, self.y, self.z = x, 0.0, z
        self.vx, self.vy, self.vz = 0.0, vy, 0.0
        self.mass = mass


def advance(bodies: list[Body], dt: float) -> None:
    for i, a in enumerate(bodies):
        for b in bodies[i + 1 :]:
            dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
            squared = dx * dx + dy * dy + dz * dz
            pull = dt / (squared * sqrt(squared))
            on_a, on_b = b.mass * pull, a.mass * pull
            a.vx -= dx * on_a
            a.vy -= dy * on_a
            a.vz -= dz * on_a
            b.vx += dx * on_b
            b.vy += dy * on_b
            b.vz += dz * on_b
    for b in bodies:
        b.x += dt * b.vx
        b.y += dt * b.vy
        b.z += dt * b.vz


def main() -> None:
    bodies = [Body(0.0, 0.0, 0.0, 1.0)]
    for k in range(1, 5):
        bodies.append(Body(2.0 * k, 0.1 * k, 1 / sqrt(2.0 * k), 0.0001 * k))

    for _ in range(100000):
        advance(bodies, 0.001)

    energy = sum(0.5 * b.mass * (b.vx**2 + b.vy**2 + b.vz**2) for b in bodies)
    print(energy, bodies[1].x)


main()
