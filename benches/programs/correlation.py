from math import sqrt


def lagged_correlation(series: list[float], lag: int) -> float:
    sum_x = sum_y = 0.0
    n = len(series) - lag
    for i in range(n):
        sum_x += series[i]
        sum_y += series[i + lag]
    mean_x, mean_y = sum_x / n, sum_y / n

    xy = xx = yy = 0.0
    for i in range(n):
        dx = series[i] - mean_x
        dy = series[i + lag] - mean_y
        xy += dx * dy
        xx += dx**2
        yy += dy**2
    return xy / sqrt(xx * yy)


def main() -> None:
    series = []
    seed, level = 42, 0.0
    for _ in range(50000):
        seed = seed * 16807 % 2147483647
        level = 0.95 * level + seed / 2147483647.0
        series.append(level)
    print(sum(lagged_correlation(series, lag) for lag in range(1, 121)))


main()
