from math import sqrt

Vector = tuple[float, float, float]


def add(a: Vector, b: Vector) -> Vector:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


def scale(a: Vector, factor: float) -> Vector:
    return (a[0] * factor, a[1] * factor, a[2] * factor)


def norm(a: Vector) -> float:
    return sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])


def main() -> None:
    position = (1.0, 0.0, 0.0)
    velocity = (0.0, 1.1, 0.2)
    dt = 0.0001
    for _ in range(500000):
        r = norm(position)
        velocity = add(velocity, scale(position, -dt / (r * r * r)))
        position = add(position, scale(velocity, dt))
    print(norm(position), norm(velocity))


main()
