# Not `heapq`, which would time C and not the interpreter.
def insert(heap: list[int], x: int) -> None:
    heap.append(x)
    i = len(heap) - 1
    while i > 0:
        parent = (i - 1) // 2
        if heap[parent] <= x:
            break
        heap[i] = heap[parent]
        i = parent
    heap[i] = x


def take_least(heap: list[int]) -> int:
    least = heap[0]
    x = heap.pop()
    n = len(heap)
    if n == 0:
        return least
    i = 0
    while (child := 2 * i + 1) < n:
        if child + 1 < n and heap[child + 1] < heap[child]:
            child += 1
        if x <= heap[child]:
            break
        heap[i] = heap[child]
        i = child
    heap[i] = x
    return least


def main() -> None:
    heap: list[int] = []
    seed, now, checksum = 42, 0, 0
    for _ in range(60):
        for _ in range(5000):
            seed = seed * 16807 % 2147483647
            insert(heap, now + seed % 100000)
        while heap:
            now = take_least(heap)
            checksum = (checksum * 31 + now) % 1000000007
    print(checksum)


main()
