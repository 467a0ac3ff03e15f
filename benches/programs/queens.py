def is_safe(columns: list[int], row: int, column: int) -> bool:
    for r in range(row):
        c = columns[r]
        if c == column or c - r == column - row or c + r == column + row:
            return False
    return True


def place(columns: list[int], row: int, n: int) -> int:
    if row == n:
        return 1
    ways = 0
    for column in range(n):
        if is_safe(columns, row, column):
            columns[row] = column
            ways += place(columns, row + 1, n)
    return ways


for size in range(4, 12):
    print(place([0] * size, 0, size))
