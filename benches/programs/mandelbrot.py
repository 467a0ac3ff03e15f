def escape_time(real: float, imaginary: float, limit: int) -> int:
    x = y = 0.0
    for i in range(limit):
        xx, yy = x * x, y * y
        if xx + yy > 4.0:
            return i
        y = 2.0 * x * y + imaginary
        x = xx - yy + real
    return limit


def main() -> None:
    size = 500
    total = 0
    for row in range(size):
        for column in range(size):
            total += escape_time(3.0 * column / size - 2.0, 2.0 * row / size - 1.0, 150)
    print(total)


main()
