from functools import reduce


def play(numbers: list[int], factor: int) -> int:
    divisor = factor % 5 + 2
    scaled = [x * factor + 1 for x in numbers]
    kept = filter(lambda x: x % divisor != 0, scaled)
    squares = [x * x % 1009 for x in kept]
    return reduce(lambda so_far, x: so_far + x, squares, 0)


def main() -> None:
    numbers = list(range(1, 2001))
    print(sum(play(numbers, factor) for factor in range(1, 1001)))


main()
