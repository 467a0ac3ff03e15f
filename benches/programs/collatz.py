def chain_length(n: int) -> int:
    steps = 0
    while n != 1:
        n = n // 2 if n % 2 == 0 else 3 * n + 1
        steps += 1
    return steps


def main() -> None:
    best, longest = 1, 0
    for start in range(1, 100001):
        steps = chain_length(start)
        if steps > longest:
            best, longest = start, steps
    print(best, longest)


main()
