seed, hits, throws = 42, 0, 0


def uniform() -> float:
    global seed
    seed = seed * 16807 % 2147483647
    return seed / 2147483647.0


def throw_dart() -> None:
    global hits, throws
    x = uniform()
    y = uniform()
    throws += 1
    if x * x + y * y <= 1.0:
        hits += 1


while throws < 2500000:
    throw_dart()
print(4.0 * hits / throws)
