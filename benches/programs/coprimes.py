def gcd(a: int, b: int) -> int:
    while b != 0:
        a, b = b, a % b
    return a


def main() -> None:
    n = 1600
    pairs = 0
    for a in range(1, n + 1):
        for b in range(1, n + 1):
            if gcd(a, b) == 1:
                pairs += 1
    print(pairs)


main()
