def quicksort(v: list[int], low: int, high: int) -> None:
    if low < high:
        pivot = v[(low + high) // 2]
        i, j = low, high
        while i <= j:
            while v[i] < pivot:
                i += 1
            while v[j] > pivot:
                j -= 1
            if i <= j:
                v[i], v[j] = v[j], v[i]
                i += 1
                j -= 1
        quicksort(v, low, j)
        quicksort(v, i, high)


def main() -> None:
    n = 500000
    v = []
    seed = 42
    for _ in range(n):
        seed = seed * 16807 % 2147483647
        v.append(seed % 1000000)

    quicksort(v, 0, n - 1)

    checksum = 0
    for x in v:
        checksum = (checksum * 31 + x) % 1000000007
    print(checksum)


main()
