from collections.abc import Callable

Step = Callable[[int], int]


def counter() -> Callable[[], int]:
    count = 0

    def advance() -> int:
        nonlocal count
        count += 1
        return count

    return advance


def adder(n: int) -> Step:
    return lambda x: x + n


def chain(f: Step, g: Step) -> Step:
    return lambda x: g(f(x))


def main() -> None:
    total = 0
    for i in range(600000):
        advance = counter()
        step = chain(adder(i), lambda x: x * 3 % 1000003)
        for _ in range(5):
            total = step(total + advance())
    print(total)


main()
