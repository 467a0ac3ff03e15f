def random_sequence(length: int, seed: int) -> list[int]:
    v = []
    for _ in range(length):
        seed = seed * 16807 % 2147483647
        v.append(seed % 4)
    return v


def edit_distance(a: list[int], b: list[int]) -> int:
    n, m = len(a), len(b)
    cost = [list(range(m + 1))] + [[i] + [0] * m for i in range(1, n + 1)]
    for i in range(1, n + 1):
        above, row = cost[i - 1], cost[i]
        for j in range(1, m + 1):
            if a[i - 1] == b[j - 1]:
                row[j] = above[j - 1]
            else:
                row[j] = min(above[j - 1], above[j], row[j - 1]) + 1
    return cost[n][m]


def main() -> None:
    total = 0
    for pair in range(1, 31):
        a, b = random_sequence(400, pair), random_sequence(500, 1000 + pair)
        total += edit_distance(a, b)
    print(total)


main()
